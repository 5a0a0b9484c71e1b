import { describe, expect, test } from "vitest";
import { open } from "../../../../test/support/typescript.js";

async function read(source, files = {}, options = {}) {
  const { problems, readInterface } = open({ "shop/Api.ts": source, ...files }, options);
  const { contract, behaviour } = await readInterface("shop.Api");
  const operations = Object.fromEntries(contract?.operations.map((each) => [each.name, each]) ?? []);
  return { contract, behaviour, operations, problems, ids: problems.map(({ messageId }) => messageId) };
}

/** Writes a type much as TypeScript would, with each name spelled out the first time. */
function show(type, types, seen = new Set()) {
  const inner = (part) => show(part, types, seen);
  const field = ({ name, isOptional, type }) => `${name}${isOptional ? "?" : ""}: ${inner(type)}`;
  const shapes = {
    named: () => (seen.has(type.name) ? type.name : (seen.add(type.name), inner(types[type.name]))),
    nullable: () => `${inner(type.type)} | null`,
    enum: () => type.values.map((value) => JSON.stringify(value)).join(" | "),
    union: () => type.options.map(inner).join(" | "),
    array: () => `Array<${inner(type.item)}>`,
    set: () => `Set<${inner(type.item)}>`,
    map: () => `Map<${inner(type.key)}, ${inner(type.value)}>`,
    tuple: () => `[${type.items.map(inner).join(", ")}]`,
    stream: () => `Stream<${inner(type.item)}>`,
    handle: () =>
      `${type.form} ${type.operations?.map(({ name, parameters, result }) => `${name}(${parameters.map(field).join(", ")}): ${result ? inner(result.type) : "void"}`).join("; ") ?? "?"}`,
    record: () =>
      `{${[...type.fields.map(field), ...(type.rest ? [`*: ${inner(type.rest)}`] : [])].join(", ")}}`,
  };
  return shapes[type.kind]?.() ?? type.kind;
}

const PRELUDE = `
import type { Int, Long, Double as Real, Decimal } from "pienza";
import type * as p from "pienza";
import type { Line, Renamed } from "./model.js";
import type Fallback from "./typings";
import type { Absent } from "absent-package";
interface Tree { label: string; children: Branch[] }
interface Branch extends Tree { weight: number }
interface Page<T, Cursor = string> { items: T[]; next?: Cursor }
interface Merged { a: string }
interface Merged { b: string }
type Json = string | null | Json[];
type Loop = Loop | string;
type Listener<T> = (event: T) => Promise<boolean>;
interface Called { (n: Int): void }
interface Chain<T> { next(by: T): p.Handle<Chain<T>> }
enum Colour { Red = "red", Green = "green" }
class Fresh { at = new Date(); tags = new Set<string>(); low = -1; text = \`\`; price = new Money(1) }
class Money { static zero = 0; currency = "EUR"; private secret = 1; constructor(readonly cents: Int) {} add() {} }
`;
const FILES = {
  "shop/model.ts": `export * from "./line"; export type { Line as Renamed } from "./line";`,
  "shop/line.ts": `export interface Line { sku: string; note?: string }`,
  "shop/typings.d.ts": `export default interface Fallback { ok: boolean }`,
};

describe("types", () => {
  const readType = async (written) => {
    const found = await read(`${PRELUDE} export interface Api { f(a: ${written}): void }`, FILES);
    return { ...found, shown: show(found.operations.f.parameters[0].type, found.contract.types) };
  };

  test.each([
    ["[Int, Long, Real, Decimal, p.Int, import('pienza').Long]", "[int, long, double, decimal, int, long]"],
    ["[number, bigint, Date, Uint8Array, boolean, unknown]", "[number, bigint, date, bytes, boolean, any]"],
    ["'a' | -1 | null", '"a" | -1 | null'],
    ["readonly Line[]", "Array<{sku: string, note?: string}>"],
    ["Renamed & Fallback", "{sku: string, note?: string, ok: boolean}"],
    ["Tree", "{label: string, children: Array<{label: string, children: Array<Branch>, weight: number}>}"],
    ["Page<Int>", "{items: Array<int>, next?: string}"],
    ["Merged", "{a: string, b: string}"],
    ["Json", "string | Array<Json> | null"],
    ["[Colour, Colour.Red]", '["red" | "green", "red"]'],
    [
      "Fresh",
      "{at: date, tags: Set<string>, low: number, text: string, price: {currency: string, cents: int}}",
    ],
    ["(done: Int, note?: string) => void", "function call(done: int, note?: string): void"],
    [
      "[Listener<Date>, Called, Function]",
      "[function call(event: date): boolean, function call(n: int): void, function ?]",
    ],
    ["p.Handle<Listener<Int>>", "function call(event: int): boolean"],
    ["p.Handle<Chain<Int>>", "object next(by: int): object next(by: int): ChainHandle-2"],
    ["p.ServiceReference<{ rate(): Real }>", "service rate(): double"],
    ["{ format: () => string }", "{format?: function call(): string}"],
    [
      "[AsyncIterable<Int>, Generator<Date, void, never>, AsyncGenerator]",
      "[Stream<int>, Stream<date>, Stream<any>]",
    ],
    ["[AsyncIterableIterator<Int>, ReadableStream<Uint8Array>]", "[Stream<int>, Stream<bytes>]"],
    ["Money", "{currency: string, cents: int}"],
    ["Record<string, Int>", "{*: int}"],
    ["Record<Colour, Int>", "{red: int, green: int}"],
    ["Map<Int, Set<string>>", "Map<int, Set<string>>"],
    ["Partial<Omit<Line, 'note'>>", "{sku?: string}"],
    ["{ a: string | undefined; __proto__: Int }", "{a?: string, __proto__: int}"],
  ])("%s", async (written, expected) => {
    expect(await readType(written)).toMatchObject({ shown: expected, ids: [] });
  });

  test.each([
    "Absent",
    "keyof Line",
    "Line['sku']",
    "RegExp",
    "new () => Line",
    "Loop",
    "Int extends 1 ? 1 : 2",
  ])("%s is any, with a warning", async (written) => {
    const { shown, problems } = await readType(written);
    expect(shown).toBe("any");
    expect(problems).toMatchObject([
      { severity: "warning", messageId: "TypeNotStaticallyKnown", file: "shop/Api.ts" },
    ]);
  });
});

describe("operations", () => {
  const SOURCE = `
    throw new Error("This file must not run.");
    class Refused extends Error { name = "OutOfStock"; constructor(readonly sku: string) { super(sku); } }
    interface Store<T> { get(id: string, fallback?: T): Promise<T | undefined> }
    export interface Api extends Store<Date> {
      /** @throws {Refused | RangeError} if there is none */
      take(...skus: string[]): Promise<void>;
      /** @OneWay */
      ping: () => void;
      either(): string | Promise<string>;
    }`;

  test.each([true, false])("are read without running the file (trusted: %s)", async (isTrusted) => {
    const { operations, behaviour, ids } = await read(SOURCE, {}, { isTrusted });
    expect(ids).toEqual([]);
    expect(behaviour.oneWay).toEqual(["ping"]);
    expect(operations).toMatchObject({
      get: {
        parameters: [
          { name: "id", isOptional: false },
          { type: { kind: "date" }, isOptional: true },
        ],
        result: { type: { kind: "date" }, isOptional: true },
      },
      take: {
        rest: { type: { kind: "string" } },
        result: undefined,
        faults: [{ name: "OutOfStock", type: { fields: [{ name: "sku" }] } }, { name: "RangeError" }],
      },
      ping: { parameters: [], faults: [] },
      either: { result: { type: { kind: "string" } } },
    });
  });

  test("an overloaded one takes anything, and an unknown base leaves the service dynamic", async () => {
    const overloaded = await read("export interface Api { f(a: string): void; f(a: number): void }");
    expect(overloaded.operations.f).toMatchObject({ parameters: [], rest: { type: { kind: "any" } } });
    const based = await read('import { B } from "absent"; export interface Api extends B { f(): void }');
    expect([based.contract, based.ids, overloaded.ids]).toEqual([
      undefined,
      ["TypeNotStaticallyKnown"],
      ["TypeNotStaticallyKnown"],
    ]);
  });

  test.each([
    ["InvalidInterfaceException", "export interface Apy {}"],
    ["SyntaxError", "export interface Api {"],
    [
      "InterfaceTooComplex",
      "interface Grows<T> { next: Grows<[T, T]> } export interface Api { f(a: Grows<string>): void }",
    ],
  ])("%s", async (id, source) => {
    expect(await read(source)).toMatchObject({ ids: [id], contract: undefined });
  });

  test("a class with no interface gives those of its public methods, silently", async () => {
    const { resolve, problems } = open({
      "a.ts": `import { Init } from "pienza";
        export class A { @Init start() {} private hidden() {} _own() {} async add(a: number, b) { return a + b; } }`,
    });
    const contract = await (await resolve()).inferContract();
    expect(problems).toEqual([]);
    expect(contract).toMatchObject({
      isInferred: true,
      operations: [
        {
          name: "add",
          parameters: [{ type: { kind: "number" } }, { type: { kind: "any" } }],
          result: { type: { kind: "any" } },
        },
      ],
    });
  });
});
