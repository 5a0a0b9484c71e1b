import { beforeAll, expect, it } from "vitest";
import { loadScript } from "../../../../../test/support/javascript-instance.js";
import { CASES, LATER_CASES, PRELUDE } from "./cases.fixture.js";

const inNode = new Function(`${PRELUDE}; return run;`)();

let guest;
beforeAll(async () => {
  guest = await loadScript(PRELUDE);
});

const inSandbox = (action) => guest.call("run", `${action}`);

it.each(Object.entries(CASES))("%s: as in Node", async (_, action) => {
  expect(inSandbox(action)).toEqual(await inNode(`${action}`));
});

it.each(Object.entries(LATER_CASES))("%s: as the standard says", (_, [action, expected]) => {
  expect(inSandbox(action)).toEqual(expected);
});

it("logs a listener's error and a reported one, and goes on", () => {
  const action = () => {
    const target = new EventTarget();
    target.addEventListener("a", () => JSON.parse("{"));
    target.addEventListener("a", () => reportError(new RangeError("second")));
    return target.dispatchEvent(new Event("a"));
  };
  expect(inSandbox(action)).toBe(true);
  expect(guest.output.splice(0).join("")).toMatch(/Uncaught SyntaxError[^]*Uncaught RangeError: second/);
});

it("a signal that lasts does not keep those that followed it", async () => {
  const small = await loadScript(
    `const { signal } = new AbortController();
    function follow() {
      for (let count = 0; count < 100; count++) AbortSignal.any([signal]).weight = new ArrayBuffer(2 ** 20);
      return "done";
    }`,
    { limits: { memory: 16 * 2 ** 20 } },
  );
  expect(small.call("follow")).toBe("done");
});

it("a script may use the platform's names for its own ends", async () => {
  const own = await loadScript(`
    const URL = "mine";
    var self = 1;
    class Headers {}
    function Blob() { return "operation"; }
    async function read() {
      const request = new Request("http://a/b/..", { method: "PUT", body: "c" });
      return [URL, self, request.url, (await request.blob()).type];
    }`);
  expect(own.call("read")).toEqual(["mine", 1, "http://a/", "text/plain;charset=utf-8"]);
  expect(own.call("Blob")).toBe("operation");
});

it("a script's `var` starts empty, though the platform has its name", async () => {
  const own = await loadScript(`
    var self, process, global;
    var Event = Event || { mine: true };
    var fetch = fetch || function () { return "operation"; };
    var performance = performance || null;
    var URL = globalThis.URL;
    const read = () => [self, process, global, Event, typeof performance.now, new URL("a:b").href, typeof Request];`);
  expect(own.call("read")).toEqual([
    undefined,
    undefined,
    undefined,
    { mine: true },
    "function",
    "a:b",
    "function",
  ]);
  expect(own.call("fetch")).toBe("operation");
  for (const name of ["Request", "Response", "setImmediate"])
    expect(() => own.call(name)).toThrow("has no operation");
});
