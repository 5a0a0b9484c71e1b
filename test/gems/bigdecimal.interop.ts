// The sandbox's BigDecimal, beside the native one.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { component, start } from "../support/domain.js";
import { inNativeRuby } from "./debian.js";

const CASES = fileURLToPath(new URL("bigdecimal-cases.rb", import.meta.url));
const [SEED, COUNT] = [1, 5000];

test("seeded expressions have the native answers", async () => {
  const isOld = await inNativeRuby(
    CASES,
    'Gem::Version.new(BigDecimal::VERSION) < Gem::Version.new("3.1.8")',
  );
  const files = { "cases.rb": readFileSync(CASES) };
  const { service } = await start([component("Cases", "cases.rb", { isolate: { timeout: "120s" } })], files);
  const [expected, answers] = await Promise.all([
    inNativeRuby(CASES, `answers(${SEED}, ${COUNT}, ${isOld})`),
    service("Cases").answers(SEED, COUNT, isOld),
  ]);
  expect(answers.length).toBeGreaterThan(COUNT);
  expect(answers).toEqual(expected);
}, 180_000);
