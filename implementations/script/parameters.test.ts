import { expect, test } from "vitest";
import { parametersOf } from "./parameters.js";

test.each([
  ["Python", "def f(a, b: dict[str, int] = {1: ','}, *more, c=1): pass", "a b? ...more"],
  ["Python", "async def f(\n  a,  # the first, (really\n  /,\n  b=')',\n  *, c): pass", "a b?"],
  ["Python", "class A:\n  def f(self, x): pass\ndef ff(y): pass\ndef f(): pass", ""],
  ["Python", "\n    def f(a):\n      def f(b): pass", "a"],
  ["Ruby", "def f(a, b = [1, 2], c:, &block) = a", "a b?"],
  ["Ruby", "def f a, b\n  a\nend", "a b"],
  ["Ruby", "def f\n  g(a, b)\nend", ""],
  ["Ruby", "def f = g(a)", ""],
  ["JavaScript", "export async function f(a /* , x */, b = () => (1, 2), ...c) {}", "a? b? ...c"],
  ["JavaScript", "const f = async (größe, b) => größe;", "größe? b?"],
  ["JavaScript", "exports.f = a => [a, b];", "a?"],
  ["JavaScript", "function f({ a, b }) {}", undefined],
  ["Python", "def f(a): pass\ndef f(b): pass", undefined],
  ["Python", "from math import floor as f", undefined],
])("%s: %j", (language, text, expected) => {
  const found = parametersOf(text, language, "f");
  const names = found?.parameters.map(({ name, isOptional }) => name + (isOptional ? "?" : ""));
  expect(names?.concat(found.rest ? `...${found.rest.name}` : []).join(" ")).toBe(expected);
});
