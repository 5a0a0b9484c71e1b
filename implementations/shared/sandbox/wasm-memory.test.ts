import { expect, test } from "vitest";
import { withMemoryMaximum } from "./wasm-memory.js";

const PAGE = 65_536;
const HEADER = [0, 97, 115, 109, 1, 0, 0, 0];
const EMPTY_TYPES = [1, 1, 0];
const EXPORT_AS_M = [7, 5, 1, 1, 109, 2, 0];

const moduleWith = (...limits) =>
  Uint8Array.of(...HEADER, ...EMPTY_TYPES, 5, limits.length + 1, 1, ...limits, ...EXPORT_AS_M);

test.each([
  ["no maximum", [0, 2], 200],
  ["a higher maximum", [1, 2, 0x80, 0x80, 4], 200],
  ["a lower maximum", [1, 2, 7], 7],
])("caps a memory that has %s", (_, limits, pages) => {
  const binary = withMemoryMaximum(moduleWith(...limits), 200 * PAGE + 100);
  const memory = new WebAssembly.Instance(new WebAssembly.Module(binary)).exports.m;
  expect(memory.grow(pages - 2)).toBe(2);
  expect(() => memory.grow(1)).toThrow(RangeError);
});

test("refuses what it cannot cap", () => {
  expect(() => withMemoryMaximum(moduleWith(0, 2), PAGE)).toThrow("starts with 131072 bytes");
  expect(() => withMemoryMaximum(moduleWith(3, 2, 4), 9 * PAGE)).toThrow("unshared");
  expect(() => withMemoryMaximum(Uint8Array.of(...HEADER), PAGE)).toThrow("no memory");
  expect(() => withMemoryMaximum(Uint8Array.of(...HEADER, 5, 3, 1), PAGE)).toThrow("cut short");
});
