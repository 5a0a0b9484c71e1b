import { format } from "node:util";
import { beforeAll, expect, it } from "vitest";
import { loadScript } from "../../../test/support/javascript-instance.js";

const attempt = (expression) => {
  try {
    return (0, eval)(expression);
  } catch (error) {
    return error.name;
  }
};

let guest;
beforeAll(async () => {
  guest = await loadScript(`const attempt = ${attempt}; const log = (...values) => console.log(...values);`);
});

it.each([
  String.raw`new TextEncoder().encode("a\0é€😀\ud800")`,
  `new TextEncoder().encodeInto("a€😀", new Uint8Array(6))`,
  "new TextDecoder().decode(new Uint8Array([0xef, 0xbb, 0xbf, 97, 0xff, 0xe2, 0x82]))",
  "new TextDecoder().decode(new Uint8Array([0, 97, 98, 0]).subarray(1, 3))",
  "new TextDecoder('utf-8', { fatal: true }).decode(new Uint8Array([0xff]).buffer)",
  `((d) => [...new TextEncoder().encode("é😀")].map((b) => d.decode(new Uint8Array([b]), { stream: true })))(new TextDecoder())`,
  `[btoa(""), btoa("aÿ"), atob("Yf8="), atob(" Yf 8")]`,
  `btoa("€")`,
  `atob("Y")`,
  `atob("Yf-8")`,
  "structuredClone({ a: [1n, new Date(3), new Map([[{}, new Set([2])]])], b: new Uint8Array([1, 2]).subarray(1) })",
  "((a) => ((a.a = a), ((b) => [b !== a, b.a === b])(structuredClone(a))))({})",
  "((e) => [e.name, e.message, e.cause])(structuredClone(new RangeError('x', { cause: 1 })))",
  "structuredClone({ f() {} })",
  "new Promise((done) => { const seen = []; setTimeout(() => done(seen)); queueMicrotask(() => seen.push(2)); seen.push(1); })",
  "new Promise((done) => { let n = 0; const id = setInterval(() => { if (++n === 3) { clearInterval(id); setTimeout(() => done(n), 9); } }); })",
  "new Promise((done) => { clearTimeout(setTimeout(done, 0, 'cleared')); setTimeout(done, 1, 'kept'); })",
  "performance.now() <= performance.now()",
])("%s is as in Node", async (expression) => {
  expect(guest.call("attempt", expression)).toEqual(await attempt(expression));
});

it.each([
  [["a", 1, -0, 2n, null, undefined]],
  [["%s is %d%% %j", "x", 5, { a: 1 }, "more"]],
  [[{ a: ["b"], "c d": new Map([[1, new Date(0)]]) }, new Set(), new Uint8Array(2), []]],
])("console.log prints %o as Node does", (values) => {
  guest.call("log", ...values);
  expect(guest.output.pop()).toBe(`${format(...values)}\n`);
});

it("Math.random differs between instances", async () => {
  const other = await loadScript("const next = Math.random;");
  const another = await loadScript("const next = Math.random;");
  expect(other.call("next")).not.toBe(another.call("next"));
});
