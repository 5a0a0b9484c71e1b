import { expect, test } from "vitest";
import { component, rejection, start } from "../support/domain.js";

const files = {
  "first.js": "function order(sku) { return next.order(sku); }",
  "second.py": `
import dataclasses, datetime, decimal, json

@dataclasses.dataclass
class Point:
    x: int

def order(sku): return next.order(sku)
def isNone(record): return [record["a"] is None, json.dumps(record)]
def types(values): return [type(value).__name__ for value in values]
def natives(): return [(1, 2), Point(3), decimal.Decimal("33.00"), datetime.datetime(2026, 1, 2), 2**53, {1: "a", "1": "b"}]
def inRuby(): return next.types([2.0, 2, 2**70, b"x", "x"])
def keepsMicroseconds():
    moment = datetime.datetime(2026, 1, 2, 3, 4, 5, 678901, datetime.UTC)
    return next.echo(moment) == moment
`,
  "third.rb": `
Point = Struct.new(:x)
class OutOfStock < StandardError
  def initialize(sku) = (super("No #{sku} left"); @sku = sku)
end
def order(sku) = raise(OutOfStock.new(sku), cause: ArgumentError.new("shelf is empty"))
def types(values) = values.map { |value| value.is_a?(String) ? value.encoding.to_s : value.class.name }
def natives = [Point.new(3), { a: 1, "b" => 2 }, Time.utc(2026, 1, 2), 2**53]
def echo(value) = value
`,
};

test("values and errors keep their meaning from language to language", async () => {
  const { service } = await start(
    [
      component("First", "first.js", { references: { next: "Second" } }),
      component("Second", "second.py", { references: { next: "Third" } }),
      component("Third", "third.rb"),
    ],
    files,
  );
  const [python, ruby] = [service("Second"), service("Third")];
  const date = new Date("2026-01-02T00:00:00Z");

  const error = await rejection(service("First").order("A-1"));
  expect(error).toMatchObject({ name: "OutOfStock", message: "No A-1 left", sku: "A-1", component: "Third" });
  expect(error.cause).toMatchObject({ name: "ArgumentError", message: "shelf is empty" });
  expect(error.stack).toContain("third.rb:6");

  expect(await python.isNone({ a: null })).toEqual([true, '{"a": null}']);
  const values = [undefined, 2, 2.5, 2n, date, new Map([[1, 2]]), new Set()];
  expect(await python.types(values)).toEqual(["NoneType", "int", "float", "int", "datetime", "dict", "set"]);
  expect(await ruby.types(values)).toEqual([
    "NilClass",
    "Integer",
    "Float",
    "Integer",
    "Time",
    "Hash",
    "Set",
  ]);
  expect(await python.natives()).toEqual([
    [1, 2],
    { x: 3 },
    "33.00",
    date,
    2n ** 53n,
    new Map([
      [1, "a"],
      ["1", "b"],
    ]),
  ]);
  expect(await ruby.natives()).toEqual([{ x: 3 }, { a: 1, b: 2 }, date, 2n ** 53n]);
  expect(await python.inRuby()).toEqual([
    "Float",
    "Integer",
    "Integer",
    expect.stringMatching(/BINARY|ASCII-8BIT/),
    "UTF-8",
  ]);
  expect(await python.keepsMicroseconds()).toBe(true);
});

test.each([
  ["js", "let a;\nlet b;\nlet = = 1;\n", "for (;;);"],
  ["py", "a = 1\nb = 2\ndef (:\n", "while True: pass"],
  ["rb", "a = 1\nb = 2\nc = = 3\n", "nil while true"],
  ["ts", "export class A {\n  a() {}\n  b(( {}\n}\n", "for (;;);\nexport class A {}"],
])(
  "a .%s file that cannot load is a problem, at its line where it has one",
  async (extension, broken, endless) => {
    const file = `a.${extension}`;
    const syntax = await rejection(start([component("A", file)], { [file]: broken }));
    expect(syntax.code).toBe("INVALID_ASSEMBLY");
    expect(syntax.problems).toContainEqual(expect.objectContaining({ severity: "error", file, line: 3 }));
    const loop = await rejection(
      start([component("A", file, { isolate: { timeout: "300ms" } })], { [file]: endless }),
    );
    expect(loop).toMatchObject({ code: "INVALID_ASSEMBLY", message: expect.stringContaining("TIMEOUT") });
  },
);

test("a property reaches Python as the type that it is declared with", async () => {
  const declared = ["double", "int", "decimal"].map(
    (type) => `<property name="a_${type}" type="xsd:${type}">2</property>`,
  );
  const script = "def types(): return [type(value).__name__ for value in (a_double, a_int, a_decimal)]";
  const { service } = await start(
    [component("A", "a.py").replace("</component>", `${declared.join("")}</component>`)],
    { "a.py": script },
  );
  expect(await service("A").types()).toEqual(["float", "int", "Decimal"]);
});
