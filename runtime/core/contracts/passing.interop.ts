import { byReference } from "pienza";
import { describe, expect, test } from "vitest";
import { start } from "../../../test/support/domain.js";

const CONTRACT = `import type { Decimal, Double, Int } from "pienza";
  export interface Kinds {
    ofItems(items: AsyncIterable<[Double, Decimal, Int]>): string[];
    ofResult(callback: (n: Int) => Double): string;
    ofArgument(): (n: Double) => string;
    rows(): AsyncIterable<Int>;
    forward(items: AsyncIterable<Int>): unknown;
    isEnded(): boolean;
  }`;

const SCRIPTS = [
  {
    file: "kinds.py",
    kinds: ["float", "Decimal", "int"],
    text: `from pienza import by_reference
ended = []
def kind(value): return type(value).__name__
def ofItems(items): return [kind(each) for item in items for each in item]
def ofResult(callback): return kind(callback(2.0))
def ofArgument(): return by_reference(kind)
def forward(items): return items
def isEnded(): return bool(ended)
def rows():
    try:
        yield 1.0
        while True: yield 0.5
    finally: ended.append(1)
`,
  },
  {
    file: "kinds.rb",
    kinds: ["Float", "BigDecimal", "Integer"],
    text: `def ofItems(items) = items.to_a.flatten.map { |each| each.class.name }
def ofResult(callback) = callback.call(2.0).class.name
def ofArgument = Pienza.by_reference(->(value) { value.class.name })
def forward(items) = items
def isEnded = $ended == true
def rows
  Enumerator.new do |out|
    out << 1.0
    loop { out << 0.5 }
  ensure
    $ended = true
  end
end
`,
  },
  {
    file: "kinds.js",
    kinds: ["number", "string", "number"],
    text: `import { byReference } from "pienza";
let ended = false;
export const ofItems = (items) => [...items].flat().map((each) => typeof each);
export const ofResult = (callback) => typeof callback(2);
export const ofArgument = () => byReference((value) => typeof value);
export const forward = (items) => items;
export const isEnded = () => ended;
export function* rows() { try { yield 1; for (;;) yield 0.5; } finally { ended = true; } }
`,
  },
];

function* streamOf(...items) {
  yield* items;
}

describe.each(SCRIPTS)("$file", ({ file, text, kinds }) => {
  test("has its handles and streams checked and converted", async () => {
    const component = `<component name="Kinds"><implementation.script script="${file}"/>
      <service name="Kinds"><interface.java interface="Kinds"/></service></component>`;
    const script = (await start([component], { [file]: text, "Kinds.ts": CONTRACT })).service("Kinds");
    expect(await script.ofItems(streamOf([1, "2.50", 3]))).toEqual(kinds);
    await expect(script.ofItems(streamOf([1, "2", 3], [1, 0.1, 3]))).rejects.toThrow("items[1][1] is");
    expect(await script.ofResult(byReference((n) => n))).toBe(kinds[0]);
    expect(await (await script.ofArgument())(2)).toBe(kinds[0]);
    for (const stream of [await script.rows(), await script.forward(streamOf(1, 0.5))]) {
      expect((await stream.next()).value).toBe(1);
      await expect(stream.next()).rejects.toThrow("items[1] is the number 0.5");
    }
    await expect.poll(() => script.isEnded()).toBe(true);
  });
});
