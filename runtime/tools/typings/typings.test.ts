import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../../test/support/child.js";
import { component, composite } from "../../../test/support/domain.js";
import { project, shell, write } from "../../../test/support/project.js";
import { typeErrors } from "../../../test/support/type-errors.js";

const ODD = `a"b'\\\n*/ \${x} \u2028`;
const FEEDS = '<reference name="feed" target="Feed"/><reference name="later" target="Feed" p:async="true"/>';
const FILES = {
  "a.composite": composite(
    `<service name="Front" promote="Tax"/>`,
    `<component name="Tax"><implementation.script script="tax.js"/>
      <service name="Main"><interface.java interface="Tax"/></service></component>`,
    `<component name="Feed"><implementation.script script="tax.js"/>
      <service name="Feed"><interface.java interface="Feed"/></service></component>`,
    `<component name="Js"><implementation.script script="tax.js"/>${FEEDS}<property name="size">x</property></component>`,
    component("It&quot;s", "counter.ts"),
    '<component name="Beans"><implementation.spring location="beans.xml"/></component>',
    `<component name="Py"><implementation.script script="deep/user.py"/>
      <reference name="tax" target="Tax"/><reference name="all" target="Tax" multiplicity="1..n"/>
      <reference name="maybe" target="Tax" multiplicity="0..1"/><reference name="host" target="Host"/>
      ${FEEDS}<property name="region">EU</property><property name="rate" type="xsd:decimal">0.2</property>
      <property name="sizes" type="xsd:int" many="true">1 2</property><property name="not-a-name">x</property>
    </component>`,
  ),
  "beans.xml": '<beans><bean id="one" class="One"/><bean id="two" class="Two"/></beans>',
  "One.ts": "export class One { first(count: number): number { return count; } }",
  "Two.ts": "export class Two { second(): void {} }",
  "tax.js": "throw new Error('ran');",
  "counter.ts": "export class Counter { next(step: number): number { return step; } }\nprocess.exit(9);",
  "Tax.ts": `import type { Decimal, Int } from "pienza";
    export interface Problem { price: Decimal; parts?: Problem[]; ${JSON.stringify(ODD)}?: ${JSON.stringify(ODD)} | 2 }
    export interface Tax {
      total(lines: Problem[], from?: string): Promise<Decimal>;
      list(self: Map<Int, Date>, ...lambda: Uint8Array[]): Promise<{ found: (Int | null)[]; by: Record<string, boolean> }>;
      ${JSON.stringify(ODD)}(pair: [string, Set<bigint>]): void;
      import(): void;
    }`,
  "Feed.ts": `import type { Handle, Int } from "pienza";
    interface Job { rows: AsyncIterable<Int> }
    export interface Feed {
      watch(listener: (done: Int) => boolean): () => void;
      rows(): Generator<Int>;
      again(job: Job): Job;
      counter(): Handle<{ add(by: Int): Int }>;
    }`,
  "handles.ts": `import { byReference, release, type SCADomain } from "pienza";
    import type { Feed } from "./Feed.js";
    function* numbers() { yield 1; }
    export async function use(domain: SCADomain) {
      const [typed, own] = [domain.getService("Feed"), domain.getService<Feed>("Feed")];
      const stop = await typed.watch(byReference((done) => done > 1));
      await stop().then(() => release(stop));
      await (await own.counter()).add(1).then(String);
      for await (const row of (await typed.again({ rows: numbers() })).rows) row.toFixed();
      for await (const row of await own.rows()) row.toFixed();
      using counter = await typed.counter();
      (await counter.add(1)).toFixed();
      await typed.watch((done: number) => done > 1); // wrong
      await typed.watch(byReference((done: string) => done > "")); // wrong
      await typed.again({ rows: [1] }); // wrong
      for (const row of await typed.rows()); // wrong
    }`,
  "script.ts": `import { byReference } from "pienza";
    for (const row of feed.again({ rows: feed.rows() }).rows) row.toFixed(size.length);
    for await (const row of await later.rows()) feed.counter().add(row).toFixed();
    feed.watch(byReference((done) => done > 1))();
    (await later.counter()).add(1).toFixed(); // wrong
    feed.rows().then(String); // wrong`,
  "use.ts": `import type { SCADomain } from "pienza";
    export async function use(domain: SCADomain, name: string) {
      const total: string = await domain.getService("Tax").total([{ price: "1", parts: [{ price: "2" }] }]);
      const found: (number | null)[] = (await domain.getService("Tax/Main").list(new Map())).found;
      await domain.getService("Front")[${JSON.stringify(ODD).replace("\u2028", "\\u2028")}](["a", new Set([1n])]);
      const next: number = await domain.getService('It"s').next(1);
      const own: boolean = await domain.getService<{ f(): boolean }>("Tax").f();
      await domain.getService<any>(name).anything();
      await domain.getService("Py").anything(total, found, next, own);
      await domain.getService("Tax").total([{ price: 1 }]); // wrong
      await domain.getService("Tax").totl([]); // wrong
      await domain.getService("Beans/one").first(1);
      await domain.getService("Beans/two").first(1); // wrong
      await domain.getService('It"s').next("1"); // wrong
    }`,
  "added.ts": `import type { AddedContribution, SCADomain } from "pienza";
    import type { AddedServices } from "./plugin/pienza-services.js";
    export async function use(domain: SCADomain) {
      const plugin = await domain.addContribution<AddedServices>("plugin");
      const untyped: AddedContribution[] = [plugin, await domain.addContribution("plugin")];
      await untyped[0].getService("Tax").anything(await domain.getService("Other").anything());
      const next: number = await plugin.getService("Tax").next(1);
      await plugin.getService("Other").next(String(next)); // wrong
    }`,
  "plugin/b.composite": composite(component("Tax", "counter.ts"), component("Other", "counter.ts")),
  "plugin/counter.ts": "export class Counter { next(step: number): number { return step; } }",
  "deep/user.py": `from decimal import Decimal
from typing import AsyncIterator, Iterator, assert_type
import asyncio
from pienza import by_reference, release  # pyright: ignore[reportMissingModuleSource]

def use() -> None:
    assert_type(tax.total([{"price": rate, "parts": [{"price": rate}]}], region), Decimal)
    assert_type(all[0].list({}, b"")["found"], list[int | None])
    assert_type(sizes, list[int])
    host.anything()
    tax.total([{"price": 1.5}])  # wrong
    tax.totl([])  # wrong
    maybe.total([])  # wrong
    print(regoin)  # wrong

async def handles() -> None:
    release(feed.watch(by_reference(lambda done: done > 1)))
    assert_type(feed.again({"rows": (n for n in [1])})["rows"], Iterator[int])
    assert_type(await later.rows(), AsyncIterator[int])
    assert_type(feed.counter().add(1), int)
    counter, _ = await asyncio.gather(later.counter(), later.rows())
    assert_type(await counter.add(1), int)
    feed.watch(lambda done: True)  # wrong
    feed.watch(by_reference(lambda done: "no"))  # wrong
    feed.again({"rows": [1]})  # wrong
`,
  "pyrightconfig.json": '{ "include": ["deep", "*.pyi"] }',
};

const wrongLines = (file) =>
  FILES[file].split("\n").flatMap((line, index) => (line.endsWith(" wrong") ? [`${file}:${index}`] : []));

test("tsc and pyright accept right uses, and find each wrong one", async () => {
  const folder = project({ ...FILES, "package.json": '{ "type": "module" }' });
  expect(await shell("pienza types . --services Host", folder)).toEqual({
    status: 0,
    output: "pienza-services.d.ts\npienza-scripts.d.ts\n__builtins__.pyi\npienza.pyi\n",
  });
  const pyright = shell(`"${join(ROOT, "node_modules/.bin/pyright")}" --outputjson`, folder);
  await shell("pienza types plugin --added", folder);
  const uses = ["use.ts", "added.ts", "handles.ts", "script.ts"];
  expect(typeErrors(folder, ["pienza-services.d.ts", "pienza-scripts.d.ts", ...uses])).toEqual(
    uses.flatMap(wrongLines),
  );
  const { output } = await pyright;
  const places = JSON.parse(output.slice(output.indexOf("{"))).generalDiagnostics.map(
    ({ file, range }) => `${relative(folder, file)}:${range.start.line}`,
  );
  expect(places, output).toEqual(wrongLines("deep/user.py"));
});

test("a new project type-checks", async () => {
  const folder = project();
  await shell("pienza init .", folder);
  const sources = readdirSync(folder).filter((name) => name.endsWith(".ts"));
  expect(sources).toContain("shop.test.ts");
  expect(typeErrors(folder, sources)).toEqual([]);
});

test("it writes nothing for a faulty composite, or over a file of the user's", async () => {
  const folder = project(FILES);
  expect(await shell("pienza types .", folder)).toMatchObject({
    status: 1,
    output: expect.stringContaining("Host"),
  });
  write(folder, { "__builtins__.pyi": "mine: int" });
  const { status, output } = await shell("pienza types . --services Host", folder);
  expect([status, output]).toEqual([1, expect.stringContaining("is not from this command")]);
  expect(readFileSync(join(folder, "__builtins__.pyi"), "utf8")).toBe("mine: int");
  expect(existsSync(join(folder, "pienza-services.d.ts"))).toBe(false);
});
