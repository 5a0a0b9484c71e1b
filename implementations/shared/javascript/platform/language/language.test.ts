import { describe, expect, it } from "vitest";
import { itIsAsInNode } from "../../../../../test/support/as-in-node.js";
import { loadScript, thrownBy } from "../../../../../test/support/javascript-instance.js";

const failure = (code) =>
  `(() => { try { ${code}; } catch (error) { return [error.name, error.message, error.stack.split("\\n")[0]]; } })()`;

/** Gives each sort's result and a hash of the comparisons that it made. */
function sorts() {
  let seed = 7;
  const below = (bound) => (seed = (seed * 48271) % 2147483647) % bound;
  const comparators = [
    (a, b) => a - b,
    (a, b) => (a > b ? 1 : -1),
    (a, b) => a > b,
    (a, b) => (below(30) ? a - b : -1),
    () => below(3) - 1,
  ];
  const shapes = [
    () => below(1000),
    () => below(3),
    (index) => (index % 170) + below(3),
    (index) => (index % 90) * (1 + (index >> 7)),
  ];
  return [0, 1, 2, 9, 64, 65, 300, 700].flatMap((length) =>
    comparators.flatMap((compare) =>
      shapes.map((shape) => {
        const keys = Array.from({ length }, (_, index) => shape(index));
        const places = length < 100 && below(2) ? Uint16Array.from(keys.keys()) : [...keys.keys()];
        let hash = 0;
        places.sort((a, b) => {
          hash = (hash * 31 + a * 1009 + b) | 0;
          return compare(keys[a], keys[b]);
        });
        return `${hash} ${places}`;
      }),
    ),
  );
}

describe("the language", () => {
  itIsAsInNode([
    `(${sorts})()`,
    `((a) => [a.sort((x, y) => x - y).length, Object.entries(a), a.toSorted((x, y) => y - x), [10, 9].sort()])([3, undefined, , 1])`,
    `[1].sort(null)`,
    `Promise.all([[], [new Promise((_, no) => setTimeout(no, 1, 1)), Promise.reject(2)], [Promise.reject(1), 2]].map(
      (items) => Promise.any(items).catch((error) => [error instanceof AggregateError, error.message, error.errors])))`,
    `Promise.any(1).catch((error) => error.name)`,
    `[2, 1].sort(() => 1n)`,
    `Object.freeze([2, 1]).sort((a, b) => a - b)`,
    `((a) => [[...a.toSorted((x, y) => y - x)], [...a]])(Float64Array.of(1, 3, 2))`,
    `Object.getOwnPropertyNames(Math).filter((name) => /^(a?(sin|cos|tan)h?|atan2|exp|expm1|log.*|pow|hypot|cbrt|sqrt)$/.test(name)).sort().map(
      (name) => Array.from({ length: 300 }, (_, index) => Math[name](index / 97 - 1, index / 13)))`,
    `[Array.from({ length: 300 }, (_, index) => (1 + index / 997) ** (index / 3)), 2 ** 10, (-8) ** (1 / 3), 1 ** Infinity, Math.hypot(), Math.hypot("3", 4)]`,
    `[1e30, 2 ** 60, 0.1, -1 / 3, 255, NaN].flatMap((number) => [2, 7, 10, 36].map((base) => number.toString(base)))`,
    `(0.5).toString(37)`,
    `[String(Object), Function.prototype.toString.call(Math.max)]`,
    `[new Date("1 May 2020, 1:20 PM PDT").getTime(), Date.parse("1 May 2020 10:00 CET"), Date.parse(new Date(1e12)), Date.parse(), String(new Date(NaN))]`,
    `[Date.parse(["3/7/20, 1:20 PM PST"]), Date.parse(null), Math.abs(Date.parse(Date()) - Date.now()) < 6e4, Date().length - String(new Date()).length]`,
    `JSON.parse('{"a": 0}', (key, value) => (value === 0 ? -0 : value))`,
    failure(`throw new TypeError("stack overflow")`),
    failure(`null.field`),
    failure(`undefined.field = 1`),
    failure(`misspelt`),
    failure(`new Date(NaN).toISOString()`),
    failure(`JSON.parse('{"a": 1,}')`),
    failure(`class Own extends Error { name = "Own"; } throw new Own("text")`),
    String.raw`(function outer() { class Own extends Error {} return /at (\w+)/.exec(new Own().stack)[1]; })()`,
    String.raw`(function outer() {
      const made = { name: "Made", message: "text" };
      (function inner() { Error.captureStackTrace(made, inner); })();
      return [/^(.*)\n +at (\w+)/.exec(made.stack).slice(1), Object.keys(made)];
    })()`,
    `((error) => ((error.stack = "mine"), [error.stack, Object.keys(error), Object.hasOwn(new Error(), "stack")]))(new Error())`,
    `((limit) => { Error.stackTraceLimit = 0; const error = new Error("x"); Error.stackTraceLimit = limit; return error.stack; })(Error.stackTraceLimit)`,
    `(function outer(before) {
      Error.prepareStackTrace = (_, sites) => sites;
      const [site] = new Error().stack;
      Error.prepareStackTrace = before;
      return [site.getFunctionName(), site.getLineNumber(), site.isNative(), typeof site.getTypeName];
    })(Error.prepareStackTrace)`,
    `JSON.stringify(JSON.parse('{"a": [1, 2, {"b": null}], "__proto__": 3}', (key, value) => (value === 2 ? undefined : value === 3 ? [key] : value)))`,
    `JSON.stringify({ a: 1n, b: [new Date(0)] }, function (key, value) { return typeof value === "bigint" ? Object.keys(this) + key : value; }, 1)`,
    `[typeof Symbol.dispose, typeof Symbol.asyncDispose]`,
    `((cells) => [Atomics.store(cells, 0, 300.5), Atomics.add(cells, 0, 250), Atomics.compareExchange(cells, 0, 294, 1), Atomics.xor(cells, 0, 3), ...cells])(new Uint8Array(1))`,
    `((cells) => [Atomics.sub(cells, 0, 1n), Atomics.wait(cells, 0, 0n), Atomics.wait(cells, 0, -1n, 1), Atomics.notify(cells, 0)])(new BigInt64Array(new SharedArrayBuffer(8)))`,
    `Atomics.load(new Float32Array(1), 0)`,
    `Atomics.load(new Int8Array(1), 1)`,
  ]);

  it("keeps the last match for code that reads it, and tells other code why not", async () => {
    const read = `[
      (/(b)(x)?(c)/.test("abcd"), /z/.test("a"), ["$1", "$2", "$4", "$+", "$&", "leftContext", "$'", "input"].map((key) => RegExp[key])),
      "a1b2".replace(/([a-z])/g, "") + RegExp.$1,
    ]`;
    const guest = await loadScript(`const read = () => ${read};`);
    expect(guest.call("read")).toEqual((0, eval)(read));
    const other = await loadScript(`const read = () => Reflect.get(RegExp, "$1");`);
    expect(thrownBy(() => other.call("read")).message).toMatch(/keeps \$1 only if/);
  });
});
