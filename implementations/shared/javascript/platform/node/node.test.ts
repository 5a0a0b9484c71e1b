import { parseArgs } from "node:util";
import { beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { loadScript } from "../../../../../test/support/javascript-instance.js";
import { CASES, PRELUDE } from "./cases.fixture.js";

const inNode = new Function(`${PRELUDE}; return run;`)();

let guest;
beforeAll(async () => {
  guest = await loadScript(PRELUDE);
});

it.each(Object.entries(CASES))("%s: as in Node", async (_, action) => {
  expect(guest.call("run", `${action}`)).toEqual(await inNode(`${action}`));
});

const inSandbox = (action, ...args) =>
  guest.call("run", `(require) => (${action})(require, ...${JSON.stringify(args)})`);

it("nothing tells of the host", () => {
  const probe = (require) => {
    const [path, os] = [require("path"), require("os")];
    return [
      process.env,
      [process.cwd(), process.pid, process.arch, process.versions, os.hostname(), os.homedir(), os.cpus()],
      [path.resolve(), path.relative("/", "a"), require("url").pathToFileURL("a").href],
      [
        path.win32.resolve("a"),
        path.win32.resolve("D:a"),
        path.win32.relative("E:\\", "D:a"),
        path.win32.toNamespacedPath("a"),
      ],
      require("util").parseArgs({ strict: false }).positionals,
    ];
  };
  const argv = vi.spyOn(process, "argv", "get").mockReturnValue(["node", "host.js", "canary"]);
  onTestFinished(() => argv.mockRestore());
  expect(parseArgs({ strict: false }).positionals).toEqual(["canary"]);
  expect(inSandbox(probe)).toEqual([
    { NODE_ENV: "production" },
    ["/", 1, "wasm32", {}, "localhost", "/", []],
    ["/", "a", "file:///a"],
    ["C:\\a", "D:\\a", "D:\\a", "\\\\?\\C:\\a"],
    [],
  ]);
});

it.each([
  [(require) => require("path").join("a".repeat(40_000), "a".repeat(40_000)), "allows 65536 characters"],
  [(require) => require("path").resolve(...Array(1025).fill("a")), "allows 1024"],
  [(require) => require("url").domainToASCII("é".repeat(2049)), "allows 2048 characters"],
  [(require) => require("util").parseArgs({ args: [`-${"a".repeat(2 ** 14)}`] }), "allows 16384 characters"],
  [() => process.exit(), "process.exit is not available in a sandbox"],
  [(require) => new (require("util").MIMEType)("a/b"), "util.MIMEType is not available in a sandbox"],
])("%s is refused", (action, reason) => {
  expect(() => inSandbox(action)).toThrow(reason);
});

it("the log shows errors with the user's frames, and what is written to the standard streams", () => {
  guest.output.length = 0;
  inSandbox(async (require) => {
    console.log({ error: new TypeError("outer", { cause: new Error("inner") }), wait: Promise.resolve() });
    process.emitWarning("old", "DeprecationWarning", "D1");
    await new Promise((done) =>
      require("stream").Readable.from(["a", "b"]).on("end", done).pipe(process.stdout),
    );
  });
  const text = guest.output.join("");
  expect(text).toMatch(
    /error: TypeError: outer\n +at [^]*guest\.js[^]*\[cause\]: Error: inner[^]*<state unknown>/,
  );
  expect(text).toMatch(/\n\[D1\] DeprecationWarning: old\nab$/);
  expect(text).not.toContain("<pienza>");
});

it("an uncaught error is logged when there is no room for the inspector", async () => {
  const source = `const kept = [];
    function fail() {
      const error = Object.assign(new Error("late"), { field: 1 });
      return new Promise((done) => setTimeout(() => { setTimeout(done); throw error; }) && fill());
    }
    function fill() { try { for (;;) kept.push(new ArrayBuffer(2 ** 15)); } catch { kept.length -= 3; } }`;
  const full = await loadScript(source, { limits: { memory: 2 ** 23 } });
  full.call("fail");
  expect(full.output.join("")).toMatch(/^Uncaught Error: late\n +at fail \(guest\.js:3:\d+\)\n$/);
});

it("a script's own functions may have the names of Node's globals", async () => {
  const own = await loadScript(`function process(text) { return text; }
    function Map() {} function URL() {} function AbortController() {}
    function show() { console.log([Buffer.of(1)]); }`);
  own.call("show");
  expect([own.call("process", "a"), own.output]).toEqual(["a", ["[ <Buffer 01> ]\n"]]);
});
