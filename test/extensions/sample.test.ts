import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { ROOT } from "../support/child.js";
import { runPienza } from "../support/command.js";

const node = (...args) => promisify(execFile)(process.execPath, args, { cwd: ROOT, timeout: 100_000 });

test("the sample's binding reaches its implementation type, and Node then exits", async () => {
  expect(await node("samples/extension/main.js")).toEqual({
    stdout: "Dear reader, greetings from Pienza.\n",
    stderr: "",
  });
});

test("the sample's monitor hears what its implementation type reports to pienza check", async () => {
  const copy = mkdtempSync(join(tmpdir(), "pienza-test-"));
  onTestFinished(() => rmSync(copy, { recursive: true }));
  cpSync(join(ROOT, "samples/extension"), copy, { recursive: true });
  rmSync(join(copy, "letter.txt"));
  expect(await runPienza(["check", copy])).toMatchObject({
    status: 1,
    stderr: 'monitor: error TemplateNotFound at line 12: There is no template "letter.txt".\n',
  });
});
