// Each gem does its usual job in native Ruby, and again in an untrusted contribution under the default limits.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { source } from "../support/domain.js";
import { inSandbox } from "../support/jobs.js";
import { inNativeRuby, unpackGems } from "./debian.js";
import { JOBS } from "./jobs.js";

const folder = mkdtempSync(join(tmpdir(), "pienza-gems-"));
let domain;

beforeAll(async () => {
  const packages = Object.keys(JOBS).map((name) => `ruby-${name}`);
  await unpackGems(packages, join(folder, "vendor"));
  domain = await SCADomain.newInstance(source([]));
}, 300_000);

afterAll(async () => {
  await domain?.close();
  rmSync(folder, { recursive: true, force: true });
});

test.each(Object.entries(JOBS))("%s gives native Ruby's result", async (name, job) => {
  const [requires, ...body] = job.split("\n");
  const file = `job-${name}.rb`;
  const run = 'require "json"\ndef run = JSON.generate(job)';
  writeFileSync(join(folder, file), `${requires}\ndef job\n${body.join("\n")}\nend\n${run}`);
  const [expected, result] = await Promise.all([
    inNativeRuby(join(folder, file), "run"),
    inSandbox(domain, folder, file),
  ]);
  expect(JSON.parse(result)).toEqual(JSON.parse(expected));
});

test("the manual gives the tally", () => {
  const manual = readFileSync(new URL("../../docs/ruby.md", import.meta.url), "utf8");
  expect(manual).toContain(`${Object.keys(JOBS).length} popular gems`);
});
