import { expect, test } from "vitest";
import { rejection } from "../support/domain.js";

const withJson = (body) => `new (class { #text = "9.50"; toJSON() { ${body} } })()`;

const CROSSING = [
  [withJson("return this.#text"), "9.50"],
  [
    `{ all: [${withJson("return { at: new Date(0), link: new URL('urn:a') }")}] }`,
    { all: [{ at: new Date(0), link: "urn:a" }] },
  ],
  ["new URL('https://example.com/a b')", "https://example.com/a%20b"],
  ["new (class { amount = 1; toJSON() { return 'one'; } })()", { amount: 1 }],
  [
    "new (class { digits = [1]; get [Symbol.toStringTag]() { return 'Big'; } toJSON() { return '1'; } })()",
    "1",
  ],
  ["Object.defineProperty({}, 'toJSON', { value: () => 1 })", 1],
  ["new (class { get isSet() { return false; } describe() {} })()", {}],
  [
    "new (class { static #made = 0; static count() { return this.#made; } #help() {} go() { this.#help(); } })()",
    {},
  ],
  ["Object.create(null)", {}],
  ["Buffer.from('abcdef').subarray(1, 3)", Uint8Array.of(98, 99)],
];

const REFUSED = [
  [
    "new (class Price { #text = '9.50'; get text() { return this.#text; } })()",
    "a Price whose state is all private",
  ],
  [
    "((held) => new (class Price { constructor() { held.set(this, 1); } })())(new WeakMap())",
    "a Price whose state",
  ],
  ["new (class Price { [Symbol()] = 1; })()", "a Price whose state"],
  ["new URLSearchParams('a=1')", "a URLSearchParams"],
  ["new Headers({ a: '1' })", "a Headers"],
  ["new Blob(['a'])", "a Blob"],
  ["new AbortController()", "an AbortController"],
  ["Math", "a Math"],
  [withJson("throw new Error('no')"), "a value that threw when it was read (no)"],
  [withJson("return this"), "a cycle"],
  [withJson("return () => 1"), "a function"],
];

const TOO_MUCH = [
  withJson("return new this.constructor()"),
  withJson("return [new this.constructor(), new this.constructor()]"),
  withJson("return new Array(2 ** 32 - 1)"),
  "Object.assign(new Error(), { all: new Array(2 ** 32 - 1) })",
];

export function testHiddenState(running) {
  const make = (expression) => running.subject.make(`[${expression}]`);

  test("send their toJSON, unless they have data fields", async () => {
    for (const [expression, expected] of CROSSING)
      expect.soft(await make(expression).catch(String), expression).toStrictEqual([expected]);
    expect(await running.subject.echo(new URL("urn:a"))).toBe("urn:a");
  });

  test("are refused where there is nothing to send", async () => {
    for (const [expression, what] of REFUSED)
      expect.soft(await make(expression).catch(String), expression).toContain(`result[0] is ${what}`);
  });

  test("stay within the limits", async () => {
    for (const expression of TOO_MUCH)
      expect((await rejection(make(expression))).code, expression).toBe("LIMIT_EXCEEDED");
  });

  test("a DOMException is an error", async () => {
    const [error] = await make("new DOMException('Too late', 'AbortError')");
    expect(error).toBeInstanceOf(Error);
    expect([error.name, error.message, { ...error }]).toEqual(["AbortError", "Too late", {}]);
  });
}
