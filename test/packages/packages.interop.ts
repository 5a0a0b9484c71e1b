// Each package does its usual job in Node, and again in an untrusted contribution under the default limits.
import { execFile } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { source } from "../support/domain.js";
import { inSandbox } from "../support/jobs.js";
import { npm } from "../support/npm.js";
import data from "./jobs/data.js";
import formats from "./jobs/formats.js";
import secrets from "./jobs/secrets.js";
import text from "./jobs/text.js";
import time from "./jobs/time.js";

/** The first line of a job imports, and the rest returns something that JSON can hold. */
const JOBS = { ...data, ...time, ...text, ...formats, ...secrets };
/** A sandbox's own settings. */
const NODE_ENV = { TZ: "UTC", LC_ALL: "en_US.UTF-8", NODE_ENV: "production" };

const folder = mkdtempSync(join(tmpdir(), "pienza-packages-"));
let domain;

beforeAll(async () => {
  for (const file of ["package.json", "package-lock.json"])
    copyFileSync(new URL(file, import.meta.url), join(folder, file));
  await npm(folder, "ci", "--ignore-scripts", "--prefer-offline", "--no-audit");
  domain = await SCADomain.newInstance(source([]));
}, 900_000);

afterAll(async () => {
  await domain?.close();
  rmSync(folder, { recursive: true, force: true });
});

async function inNode(file) {
  const main = `process.stdout.write(await (await import("./${file}")).run()); process.exit();`;
  const options = { cwd: folder, env: NODE_ENV };
  return (await promisify(execFile)(process.execPath, ["--input-type=module", "-e", main], options)).stdout;
}

test.each(Object.entries(JOBS))("%s gives Node's result", async (name, job) => {
  const [imports, ...body] = job.split("\n");
  const file = `job-${name.replace(/\W/g, "-")}.js`;
  const run = "export const run = async () => JSON.stringify(await job());";
  writeFileSync(join(folder, file), `${imports}\nasync function job() {\n${body.join("\n")}\n}\n${run}`);
  const [expected, result] = await Promise.all([inNode(file), inSandbox(domain, folder, file)]);
  expect(JSON.parse(result)).toEqual(JSON.parse(expected));
});

test("the manual gives the tally", () => {
  const manual = readFileSync(new URL("../../docs/javascript.md", import.meta.url), "utf8");
  expect(manual).toContain(`${Object.keys(JOBS).length} popular packages`);
});
