import { expect, test } from "vitest";
import { component, rejection, start } from "../support/domain.js";

const MAKE = `type Unused = { a: 1 };
export const make = (text: string) => new Error(text);`;
const BODY = `
  logged() { console.error(new Error("outer", { cause: make("cause") })); }
  nested() { console.group(); console.log({ error: Object.assign(make("held"), { code: 1 }) }); console.groupEnd(); }
  json() { console.log(JSON.stringify({ stack: make("json").stack })); }
  trace() { console.trace("here"); }
  aggregate() { console.log(new AggregateError([make("one")], "all")); }
  any() { return Promise.any([Promise.reject(make("first"))]); }
  field() { throw Object.assign(new Error("outer"), { original: make("inner") }); }
  text() { try { make("text").a.b; } catch (error) { return [error.stack, make("text").stack].join(); } }`;
const IMPORT = 'import { make } from "./make.ts";';
const files = {
  "make.ts": MAKE,
  "c.ts": `${IMPORT} export class C {${BODY} }`,
  "c.js": IMPORT + BODY.replace(/^ {2}/gm, "export function "),
};

test.each([
  ["c.ts", "worker"],
  ["c.ts", "inline"],
  ["c.ts", "sandbox"],
  ["c.js", "sandbox"],
])("the stacks of %s in %s mode have the user's files and lines", async (file, mode) => {
  const { service, logs } = await start([component("C", file, { isolate: { mode } })], files);
  const C = service("C");
  const check = (text, line, hasInner = true) => {
    expect(text).toContain(`${file}:${line}:`);
    if (hasInner) expect(text).toContain("make.ts:2:");
    expect(text).not.toContain(".bundle");
  };
  for (const [index, operation] of ["logged", "nested", "json", "trace", "aggregate"].entries()) {
    await C[operation]();
    check(
      logs
        .splice(0)
        .map(({ text }) => text)
        .join("\n"),
      index + 2,
      operation !== "trace",
    );
  }
  check((await rejection(C.any())).errors[0].stack, 7);
  check((await rejection(C.field())).original.stack, 8);
  check(await C.text(), 9);
});

test.each(["worker", "sandbox"])(
  "failures that no caller hears of are logged with stacks in %s mode",
  async (mode) => {
    const { service, logs, domain } = await start(
      [
        component("Client", "client.ts", { references: { next: "C" }, isolate: { mode } }),
        component("C", "c.ts", { isolate: { mode } }),
      ],
      {
        "make.ts": MAKE,
        "client.ts": "export class Client { next: any; async f() { await this.next.tell(); } }",
        "c.ts": `${IMPORT} import { Destroy, OneWay, Scope } from "pienza"; @Scope("COMPOSITE") export class C {
        @OneWay tell() { throw new Error("told", { cause: make("why") }); }
        @Destroy end() { throw new Error("ended", { cause: make("why") }); } }`,
      },
    );
    const text = () => logs.map(({ text }) => text).join("\n");
    await service("Client").f();
    await expect.poll(text).toMatch(/told\n.*c\.ts:2:[^]*why\n.*make\.ts:2:/);
    await domain.close();
    expect(text()).toMatch(/ended\n.*c\.ts:3:[^]*why\n.*make\.ts:2:/);
  },
);

test.each([
  [
    "c.py",
    `def _make(): raise KeyError("inner")
def field():
  try: _make()
  except KeyError as error: inner = error
  outer = ValueError("outer"); outer.original = inner; raise outer
def handling():
  try: _make()
  except KeyError: raise ValueError("outer")`,
  ],
  [
    "c.rb",
    `def make = raise(KeyError, "inner")
def field
  inner = (make rescue $!)
  outer = ArgumentError.new("outer")
  outer.instance_variable_set(:@tries, [inner, outer]); raise outer
end
def handling
  make rescue raise(ArgumentError, "outer")
end`,
  ],
])("an error of %s shows where the errors behind it were raised", async (file, text) => {
  const { service } = await start([component("C", file)], { [file]: text });
  const inner = new RegExp(`KeyError: '?inner'?\\n.*make \\(${file}:1\\)`);
  const { original, tries } = await rejection(service("C").field());
  expect((original ?? tries[0]).stack).toMatch(inner);
  const { stack, cause } = await rejection(service("C").handling());
  expect(cause?.stack ?? stack).toMatch(inner);
});

test("in Ruby, the backtrace of an error from a reference starts at the call", async () => {
  const { service } = await start(
    [component("C", "c.rb", { references: { host: "Host" } })],
    { "c.rb": "def f = ($host.absent rescue $!.backtrace.first)" },
    { services: { Host: {} } },
  );
  expect(await service("C").f()).toBe("c.rb:1:in 'Object#f'");
});
