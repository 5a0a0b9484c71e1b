// The tests beside this one compare with the Node that runs them. A sandbox follows Node 22, so this compares with that.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { deserialize } from "node:v8";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { loadScript } from "../../../../../test/support/javascript-instance.js";
import { installNode } from "../../../../../test/support/npm.js";
import { CASES, PRELUDE } from "./cases.fixture.js";
import { catalog } from "./catalog.js";

const execute = promisify(execFile);

/** Exports that Node 22 has and a sandbox lacks, apart from those that begin with an underscore. */
const LEFT_OUT = {
  console: ["context", "createTask"],
  perf_hooks: ["constants"],
  timers: ["active", "unenroll", "enroll"],
  // Packages test for these, and use them if they exist.
  util: ["getCallSite", "getCallSites"],
};

describe.runIf(process.platform === "linux")("as in Node 22", () => {
  let node;
  let guest;

  beforeAll(async () => {
    node = await installNode(22);
    guest = await loadScript(PRELUDE);
  }, 300_000);
  afterAll(() => node.remove());

  async function inNode(source) {
    const script = `${PRELUDE}; const alive = setInterval(() => {}, 1000);
      Promise.resolve(run(process.argv[1])).then((result) => {
        console.log(v8.serialize(result).toString("base64"));
        clearInterval(alive);
      });`;
    const { stdout } = await execute(node.path, ["-e", script, source]);
    return deserialize(Buffer.from(stdout, "base64"));
  }

  it.each(Object.entries(CASES))("%s", async (_, action) => {
    expect(guest.call("run", `${action}`)).toEqual(await inNode(`${action}`));
  });

  // Most of `process` describes the host.
  it.each(Object.keys(catalog.modules).filter((module) => module !== "process"))(
    "%s has every export",
    async (module) => {
      const source = `(require) => Object.keys(require("${module}")).filter((key) => key[0] !== "_")`;
      const own = guest.call("run", source);
      expect((await inNode(source)).filter((key) => !own.includes(key))).toEqual(LEFT_OUT[module] ?? []);
    },
  );
});
