// Each package does its usual job in CPython, and again in an untrusted contribution under the default limits.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { PYTHON_VERSION } from "../../implementations/script/python/platform.js";
import { COMMAND } from "../support/command.js";
import { component, composite, source } from "../support/domain.js";
import { execute, virtualEnvironment } from "../support/python.js";
import compiled from "./jobs/compiled.js";
import data from "./jobs/data.js";
import formats from "./jobs/formats.js";
import text from "./jobs/text.js";
import time from "./jobs/time.js";
import web from "./jobs/web.js";

/** The first line of a job imports, and the rest returns something that JSON can hold. */
const JOBS = { ...compiled, ...data, ...time, ...text, ...formats, ...web };
const REQUIREMENTS = fileURLToPath(new URL("requirements.txt", import.meta.url));
const PYTHON = process.env.PIENZA_TEST_PYTHON || `python${PYTHON_VERSION}`;
/** A sandbox's own settings. */
const NATIVE_ENV = { TZ: "UTC", LC_ALL: "C.UTF-8" };

async function requireNativePython() {
  const { stdout } = await execute(PYTHON, ["--version"]).catch(() => ({ stdout: "" }));
  if (!stdout.startsWith(`Python ${PYTHON_VERSION}.`))
    throw new Error(
      `"${PYTHON}" is not CPython ${PYTHON_VERSION}. Put python${PYTHON_VERSION} on the PATH, or set PIENZA_TEST_PYTHON to it.`,
    );
}

describe("packages from PyPI", () => {
  let scratch, folder, bin, domain;

  beforeAll(async () => {
    await requireNativePython();
    scratch = mkdtempSync(join(tmpdir(), "pienza-pypi-"));
    folder = join(scratch, "contribution");
    mkdirSync(folder);
    [bin] = await Promise.all([
      virtualEnvironment(
        PYTHON,
        join(scratch, "native"),
        "--only-binary=:all:",
        "--no-deps",
        "-r",
        REQUIREMENTS,
      ),
      execute(process.execPath, [COMMAND, "add", "-r", REQUIREMENTS, "--to", folder]),
    ]);
    domain = await SCADomain.newInstance(source([]));
  }, 900_000);

  afterAll(async () => {
    await domain?.close();
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  });

  async function inCPython(module) {
    const main = `import ${module}; print(${module}.run())`;
    return (await execute(join(bin, "python"), ["-c", main], { cwd: scratch, env: NATIVE_ENV })).stdout;
  }

  async function inSandbox(module) {
    const path = join(folder, "job.composite");
    writeFileSync(path, composite(component("Job", `${module}.py`)));
    const tenant = await domain.addContribution(path, { trust: "untrusted" });
    onTestFinished(() => tenant.remove());
    return tenant.getService("Job").run();
  }

  test("pienza add gives the pinned versions, and no other package", () => {
    const added = readdirSync(join(folder, "vendor")).flatMap((name) => {
      const [, project, version] = /^(.+)-(.+)\.dist-info$/.exec(name) ?? [];
      return project ? `${project.toLowerCase().replaceAll("_", "-")}==${version}` : [];
    });
    expect(added.sort()).toEqual(readFileSync(REQUIREMENTS, "utf8").match(/^\w.*/gm).sort());
  });

  test.each(Object.entries(JOBS))("%s gives CPython's result", async (name, job) => {
    const [imports, ...body] = job.split("\n");
    const module = `job_${name.replace(/\W/g, "_")}`;
    const script = `import json\n${imports}\ndef _job():\n${body.join("\n")}\ndef run():\n    return json.dumps(_job())\n`;
    for (const place of [scratch, folder]) writeFileSync(join(place, `${module}.py`), script);
    // Both end before the next job starts, even if one fails.
    const runs = [inCPython(module), inSandbox(module)];
    await Promise.allSettled(runs);
    const expected = JSON.parse(await runs[0]);
    expect(JSON.parse(await runs[1])).toEqual(expected);
  });
});

test("the manual gives the tally", () => {
  const manual = readFileSync(new URL("../../docs/python.md", import.meta.url), "utf8");
  expect(manual).toContain(`${Object.keys(JOBS).length} popular packages`);
});
