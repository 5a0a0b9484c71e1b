import { expect, test } from "vitest";
import { open } from "../../../../test/support/typescript.js";

const IMPORTS = `import { Service, Scope, Reference, Property, Init, Constructor, OneWay, ConversationAttributes } from "pienza";\n`;
const typeOf = async (source, others = {}) => {
  const { resolve, problems } = open({ "a.ts": IMPORTS + source, ...others });
  const implementation = await resolve();
  expect(problems).toEqual([]);
  return implementation.componentType;
};

test.each([
  ["x!: number", "double", false],
  ["x = -1", "double", false],
  ["x = 60 * 60", "double", false],
  ["x?: boolean | null", "boolean", false],
  ["x = 1n", "integer", false],
  ["x!: Date", "dateTime", false],
  ['x!: "a" | "b"', "string", false],
  ["x!: string | number", undefined, undefined],
  ["x!: readonly number[]", "double", true],
  ["x!: Array<Port>", "double", true],
  ["x!: Level", "double", false],
  ["x = [true]", "boolean", true],
  ["set x(value: bigint) {}", "integer", false],
  ["setX(value: Date[]) {}", "dateTime", true],
])("reads the type of %s", async (member, type, isMany) => {
  const { properties } = await typeOf(
    `import type { Port } from "./types"; enum Level { Low } export class A { @Property ${member} }`,
    { "types.ts": "export type Port = number;" },
  );
  expect(properties).toMatchObject([{ name: "x", type, isMany, mustSupply: false }]);
});

test("reads multiplicities", async () => {
  const { references, isOpen } = await typeOf(`export class A {
    @Reference a!: T; @Reference b?: T; @Reference c!: T[]; @Reference({ required: false, many: true }) d }`);
  expect(references.map(({ multiplicity }) => multiplicity)).toEqual(["1..1", "0..1", "1..n", "0..n"]);
  expect(isOpen).toBe(false);
});

test("leaves a class with no decorators open, and keeps its members' types", async () => {
  expect(await typeOf("export class A { rate = 1; tax: any; private n = 0; setN(n) {} }")).toMatchObject({
    isOpen: true,
    references: [],
    properties: [
      { name: "rate", type: "double" },
      { name: "n", type: "double" },
    ],
  });
});

test("infers services and references from interfaces and their tags", async () => {
  const type = await typeOf(
    `import type { Shop, Cart } from "./api"; interface Local {}
     export class A implements Shop, Local { cart?: Cart; carts: Cart[] = []; local?: Local }`,
    {
      "api.ts": `interface Base { /** @OneWay */ log(): void }
        /** Sells.\n * @Remotable\n * @Callback(Listener) */ export interface Shop extends Base { buy(): void }
        interface Listener { /** @OneWay */ sold(): void; ask(): void }
        /** @Conversational */ export interface Cart { /** @EndsConversation */ pay(): void }`,
    },
  );
  expect(type.services).toMatchObject([
    {
      name: "Shop",
      interfaceNames: ["Shop", "Base"],
      behaviour: { oneWay: ["log"], callback: { oneWay: ["sold"] } },
    },
  ]);
  expect(type.references).toMatchObject([
    {
      name: "cart",
      multiplicity: "0..1",
      interfaceName: "Cart",
      behaviour: { isConversational: true, endingOperations: ["pay"] },
    },
    { name: "carts", multiplicity: "0..n" },
  ]);
});

test.each([
  ["export class A { @Reference a }", false],
  ["export class A { @Context c }", false],
  ["@Scope('COMPOSITE') export class A { @Reference a }", false],
  ["@Scope('COMPOSITE') export class A { @Context c }", true],
])("tracks calls only where it must: %s", async (source, tracksCalls) => {
  const { resolve } = open({ "a.ts": `${IMPORTS} import { Context } from "pienza"; ${source}` });
  expect(await resolve()).toMatchObject({ tracksCalls });
});

test("follows re-exports and constants through other files", async () => {
  const type = await typeOf(
    `import { Wire, NAMES, Kind, Optional } from "./lib";
     @Service({ names: [Kind.One, \`\${NAMES.tax}Service\`] })
     export class A { @Wire({ ...{ name: NAMES["tax"] + 2 } }) a; @Optional b }`,
    {
      "lib/index.ts": `export * from "./"; export * from "./names.js"; export { Reference as Wire } from "pienza";`,
      "lib/names.ts": `import * as sca from "pienza"; export const NAMES = { tax: "vat" } as const;
        export enum Kind { One = "First" } export const Optional = sca.Reference({ required: false });`,
    },
  );
  expect(type.services).toMatchObject([{ name: "First" }, { name: "vatService" }]);
  expect(type.references).toMatchObject([{ name: "vat2" }, { name: "b", multiplicity: "0..1" }]);
});

test.each(['@Service("S") export', 'export @Service("S")', 'export default @Service("S")'])(
  "reads %s class",
  async (start) => {
    expect((await typeOf(`${start} class A {}`)).services).toMatchObject([{ name: "S" }]);
  },
);

test("ignores another library's decorator of the same name", async () => {
  const { resolve } = open({ "a.ts": `function Reference() {} export class A { @Reference x }` });
  expect((await resolve()).componentType.references).toEqual([]);
});

test.each([
  ["export class A { @Reference(name()) x }", "NotStaticallyKnown", /not a constant/],
  ["let n = 'a'; export class A { @Reference(n) x }", "NotStaticallyKnown", /not a constant/],
  ["const a = b, b = a; export class A { @Reference(a) x }", "NotStaticallyKnown", /not a constant/],
  ["export class A extends mix(Object) {}", "NotStaticallyKnown", /base class/],
  ["export class A { @Reference({ requird: false }) x }", "InvalidDecorator", /Did you mean "required"/],
  ["export class A { @Reference static x }", "InvalidDecorator", /static/],
  ["export class A { @Property get x() { return 1 } }", "InvalidDecorator", /a setter/],
  ["export class A { @Init a() {} @Init b() {} }", "InvalidDecorator", /second method/],
  ["export class A { @Init a(x) {} }", "InvalidDecorator", /no arguments/],
  ["export class A { @Property x; @Property('x') y }", "DuplicatePropertyException", /"x" and "y"/],
  ["@Scope('composite') export class A {}", "UnknownScope", /Did you mean "COMPOSITE"/],
  [
    "@Constructor('a') export class A { @Constructor static make() {} }",
    "DuplicateConstructorException",
    /the class and on "make"/,
  ],
  [
    "@Constructor('a') export class A { constructor(a, b) {} }",
    "InvalidConstructorException",
    /1 name.* 2 param/,
  ],
  [
    "@Constructor('a') export class A { constructor(@Property('b') a) {} }",
    "InvalidConstructorException",
    /"a".*"b"/,
  ],
  ["export class A { @Constructor make() {} }", "InvalidDecorator", /static method/],
  ["export class A { f(@Property x) {} }", "InvalidDecorator", /parameter/],
  ["export class A { @OneWay x = 1 }", "InvalidDecorator", /an operation/],
  ["@ConversationAttributes({ maxAge: 'soon' }) export class A {}", "InvalidDecorator", /10 minutes/],
  ["@Service(Missing) export class A {}", "NotStaticallyKnown", /interface/],
  ["export abstract class A {}", "InvalidClass", /abstract/],
  ["class B extends A {} export class A extends B {}", "InvalidClass", /itself/],
  ["export class A { f( }", "SyntaxError", /Unexpected token/],
])("refuses %s", async (source, messageId, text) => {
  const { resolve, problems } = open({ "a.ts": IMPORTS + source });
  expect(await resolve()).toBeUndefined();
  expect(problems).toMatchObject([{ messageId, file: "a.ts", line: 2 }]);
  expect(`${problems[0].message} ${problems[0].remedy}`).toMatch(text);
});

test.each([
  [{ class: "shop.Crat" }, /no file shop\/Crat.ts or shop\/Crat.js.*Did you mean "shop.Cart"/],
  [{ class: "shop.Cart" }, /exports no class "Cart"/],
  [{ class: "../shop" }, /not a class name/],
  [{ module: "shop/Cart.ts" }, /several classes.*One, Two/],
  [{ module: "shop/Cart.ts", export: "Twa" }, /Did you mean "Two"/],
  [{}, /no module attribute/],
])("reports %o at the element", async (attributes, text) => {
  const { resolve, problems } = open({ "shop/Cart.ts": "export class One {} export class Two {}" });
  expect(await resolve(attributes)).toBeUndefined();
  expect(problems).toMatchObject([{ file: "app.composite", line: 9 }]);
  expect(`${problems[0].message} ${problems[0].remedy}`).toMatch(text);
});
