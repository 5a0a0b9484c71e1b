// zlib drives a handle that Node does not document, and OpenSSL differs by version. So the tests of both run on
// newer Nodes too, each as the host and as the source of the right answers.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, it, onTestFinished } from "vitest";
import { ROOT } from "../../../../../test/support/child.js";
import { installNode } from "../../../../../test/support/npm.js";

const execute = promisify(execFile);
const TESTS = ["platform/crypto/crypto.test.ts", "platform/zlib/zlib.test.ts"];

it.runIf(process.platform === "linux").each([22, 24])(
  "crypto and zlib pass their tests on Node %i",
  async (major) => {
    const node = await installNode(major);
    onTestFinished(node.remove);
    const { stdout } = await execute(
      node.path,
      ["node_modules/vitest/vitest.mjs", "run", "--mode", "test", ...TESTS],
      { cwd: ROOT, env: { ...process.env, NO_COLOR: "1" } },
    );
    expect(stdout).toContain("Test Files  2 passed (2)");
  },
  300_000,
);
