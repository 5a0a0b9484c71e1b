import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { ROOT } from "./support/child.js";

test("each sample's README shows its current diagram", async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ["scripts/diagrams.js", "--check"], {
    cwd: ROOT,
  });
  expect(stdout + stderr).toBe("");
}, 300_000);
