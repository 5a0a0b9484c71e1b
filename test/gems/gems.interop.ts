// Each gem does its usual job in native Ruby, and again in an untrusted contribution under the default limits.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { component, composite, source } from "../support/domain.js";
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

async function inSandbox(file) {
  const path = join(folder, "job.composite");
  writeFileSync(path, composite(component("Job", file)));
  const tenant = await domain.addContribution(path, { trust: "untrusted" });
  onTestFinished(() => tenant.remove());
  return tenant.getService("Job").run();
}

test.each(Object.entries(JOBS))("%s gives native Ruby's result", async (name, job) => {
  const [requires, ...body] = job.split("\n");
  const file = `job-${name}.rb`;
  const run = 'require "json"\ndef run = JSON.generate(job)';
  writeFileSync(join(folder, file), `${requires}\ndef job\n${body.join("\n")}\nend\n${run}`);
  const [expected, result] = await Promise.all([inNativeRuby(join(folder, file), "run"), inSandbox(file)]);
  expect(JSON.parse(result)).toEqual(JSON.parse(expected));
});

test("the manual gives the tally", () => {
  const manual = readFileSync(new URL("../../docs/ruby.md", import.meta.url), "utf8");
  expect(manual).toContain(`${Object.keys(JOBS).length} popular gems`);
});
