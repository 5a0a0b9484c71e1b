import { expect, test } from "vitest";
import { open, run } from "../../../../test/support/typescript.js";

const load = async (files) => run(await open(files).compile(), { properties: new Map([["rate", 3]]) });

const TYPED = `export const twice = (method: any, _: ClassMethodDecoratorContext) =>
  function (this: any) { return 2 * method.call(this); };`;
const UNTYPED = TYPED.replace("ClassMethodDecoratorContext", "any");
const LEGACY = `export function twice(_target: any, _key: string, descriptor: any) {
  const { value } = descriptor;
  descriptor.value = function () { return 2 * value.call(this); };
}`;
const CLASS = `import { Init, Property } from "pienza"; import { twice } from "./lib";
export class A {
  constructor(@Property("rate") private rate: number) {}
  @Init start() { this.rate++; }
  @twice get() { return this.rate; }
  fail() { throw new Error("no"); }
}`;

test.each([
  ["a standard one", { "lib.ts": TYPED }],
  ["one that is exported again", { "lib.ts": 'export * from "./inner";', "inner.ts": TYPED }],
  ["one whose typings say so", { "lib.js": TYPED.replace(/this: any|: \w+/g, ""), "lib.d.ts": TYPED }],
  [
    "one that a tsconfig speaks for",
    { "lib.ts": UNTYPED, "tsconfig.json": '{"compilerOptions":{"experimentalDecorators":false}}' },
  ],
  ["a legacy one", { "lib.ts": LEGACY }],
])("a decorator runs beside ours: %s", async (_, files) => {
  const call = await load({ "a.ts": CLASS, ...files });
  expect(await call("get")).toBe(8);
  await expect(call("fail")).rejects.toMatchObject({ stack: expect.stringContaining("(a.ts:6:18)") });
});

test.each([
  UNTYPED,
  `export function twice(method, context) { if (context.kind === "method") method.seen = true; }`,
  `export function twice(method, context) { const { name } = context; method.label = name; }`,
])("a standard decorator that nothing marks as one is refused (%#)", async (text) => {
  await expect(load({ "a.ts": CLASS, "lib.ts": text })).rejects.toThrow(
    /@twice is a standard decorator.*Give/,
  );
});

test("standard decorators run on fields, accessors and classes", async () => {
  const call = await load({
    "a.ts": `import { Property } from "pienza";
      const seen: string[] = [];
      const note = (_: unknown, context: DecoratorContext) => context.addInitializer(() => void seen.push(context.kind));
      const more = () => (value: number) => value + 1;
      @note export class A {
        @Property rate!: number;
        @more field = 1;
        @note accessor other = 1;
        get() { return [this.rate, this.field, seen]; }
      }`,
  });
  expect(await call("get")).toEqual([3, 2, ["class", "accessor"]]);
});

test("a parameter's decorator cannot be mixed with standard ones", async () => {
  const { compile, problems } = open({
    "a.ts": `${TYPED}\nconst mark = () => {};\nexport class A { @twice get(@mark a) {} }`,
  });
  expect(await compile()).toBeUndefined();
  expect(problems).toMatchObject([{ messageId: "InvalidDecorator", line: 4 }]);
});
