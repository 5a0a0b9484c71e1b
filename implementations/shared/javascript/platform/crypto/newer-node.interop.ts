// zlib drives a handle that Node does not document, and OpenSSL differs by version. So the tests of both run on
// newer Nodes too, each as the host and as the source of the right answers.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, it, onTestFinished } from "vitest";
import { ROOT } from "../../../../../test/support/child.js";

const execute = promisify(execFile);
const TESTS = ["platform/crypto/crypto.test.ts", "platform/zlib/zlib.test.ts"];

it.runIf(process.platform === "linux").each([22, 24])(
  "crypto and zlib pass their tests on Node %i",
  async (major) => {
    const name = `node-linux-${process.arch}`;
    const folder = mkdtempSync(join(tmpdir(), "pienza-node-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    await execute("npm", ["install", "--no-audit", "--no-fund", "--prefix", folder, `${name}@${major}`]);
    const { stdout } = await execute(
      join(folder, "node_modules", name, "bin/node"),
      ["node_modules/vitest/vitest.mjs", "run", "--mode", "test", ...TESTS],
      { cwd: ROOT, env: { ...process.env, NO_COLOR: "1" } },
    );
    expect(stdout).toContain("Test Files  2 passed (2)");
  },
  300_000,
);
