import fc from "fast-check";
import { expect, it } from "vitest";
import { requests } from "./requests.js";

const ask = (name, ...args) => requests[name](undefined, ...args);

/** Bytes that begin, continue or break a character in one encoding or another, and ISO-2022-JP's escapes. */
const PIECES =
  "00 0a 1b 30 41 81 84 8e 8f a4 b0 d8 dc e2 f0 ff 2422 3dd8 d83d e282ac f09f9880 81308130 1b2442 1b2842 1b2849";

function outcome(action) {
  try {
    return action();
  } catch (error) {
    return error.code;
  }
}

it.each(["utf-8", "utf-16le", "utf-16be", "gb18030", "big5", "euc-jp", "euc-kr", "shift_jis", "iso-2022-jp"])(
  "%s in chunks is what one of Node's decoders makes of it, in chunks or whole",
  (encoding) => {
    const pieces = fc.array(fc.constantFrom(...PIECES.split(" ")), { maxLength: 8 });
    const property = fc.property(pieces, fc.integer({ min: 1, max: 5 }), fc.boolean(), (hex, size, fatal) => {
      const bytes = Buffer.from(hex.join(""), "hex");
      const chunks = [];
      for (let start = 0; start < bytes.length; start += size)
        chunks.push(bytes.subarray(start, start + size));
      const inNode = (parts) => {
        const decoder = new TextDecoder(encoding, { fatal, ignoreBOM: true });
        return outcome(
          () => parts.map((part) => decoder.decode(part, { stream: true })).join("") + decoder.decode(),
        );
      };
      let context = Buffer.alloc(0);
      const step = (chunk, hasMore) => {
        let text;
        [text, context] = ask("decoder.decode", encoding, fatal, context, chunk, hasMore);
        return text;
      };
      const ours = outcome(
        () => chunks.map((chunk) => step(chunk, true)).join("") + step(Buffer.alloc(0), false),
      );
      // For a few kinds of invalid data, Node's two answers differ.
      expect([inNode(chunks), inNode([bytes])]).toContain(ours);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  },
);

const LONG_NAME = "例".repeat(9000);
const LONG_PATH = `/${"a".repeat(2 ** 20)}/`;
const STEPS = "é/%2E./".repeat(5000);

it.each([
  ["a long URL", "url.parse", `data:,${"a".repeat(2 ** 22)}`],
  ["a long host", "url.parse", ` h\tttp:\\${LONG_NAME}`],
  ["a long host in a reference", "url.parse", `/\n/${LONG_NAME}`, "http://a"],
  ["a long host in a base", "url.parse", "a", `http://${LONG_NAME}`],
  ["a long host in a blob's URL", "url.parse", `blob:http://${LONG_NAME}`],
  ["a long host for a setter", "url.set", "http://a/", "hostname", LONG_NAME],
  ["many steps up a long path", "url.parse", `http://a${LONG_PATH}${STEPS}`],
  ["many steps up a long base", "url.parse", STEPS, `http://a${LONG_PATH}`],
  ["many steps for a setter", "url.set", "http://a/", "pathname", LONG_PATH + STEPS],
  ["a long media type", "mime.parse", `a/${"b".repeat(9000)}`],
])("refuses %s", (_, ...request) => {
  expect(() => ask(...request)).toThrow(/sandbox allows/);
});

it("takes a long URL whose host is short", () => {
  for (const href of [`data:,${"a".repeat(2 ** 20)}`, `http://a${LONG_PATH}?../..`])
    expect(ask("url.parse", href).href).toBe(href);
});

it("sets only the parts of a URL", () => {
  expect(() => ask("url.set", "http://a/", "__proto__", "")).toThrow(/must be one of/);
});
