import { expect, test } from "vitest";
import { apart, IMPORTS, inEveryMode, ofClass } from "../../test/support/classes.js";
import { rejection } from "../../test/support/domain.js";

const files = {
  "classes.ts": `${IMPORTS}
    interface Listener { done(text: string): Promise<string> }
    let open; const gate = new Promise((resolve) => (open = resolve));
    const kept = [];
    @Callback(Listener) export class Oven {
      @Callback client!: Listener;
      async bake(text) { await sleep(2); return this.client.done(text); }
      @OneWay async order(text) { await gate; await this.client.done(text); }
      @OneWay burn() { throw new Error("smoke"); }
      open() { open(); }
      keep() { kept.push(this.client); }
      tell(text) { return Promise.all(kept.map((client) => client.done(text))); }
    }
    @Scope("COMPOSITE") export class SharedOven extends Oven {}
    @Scope("COMPOSITE") export class Diner {
      @Reference oven; @ComponentName name; heard = [];
      ask(operation, text) { return this.oven[operation](text); }
      done(text) { this.heard.push(text); return this.name + " got " + text; }
      all() { return this.heard; }
    }
    @Scope("CONVERSATION") export class Table extends Diner {}`,
  "oven.js": `function bake(text) { return callback.done(text); }\nfunction order(text) { callback.done(text); }`,
  "oven.py": `def bake(text):\n    return callback.done(text)\ndef order(text):\n    callback.done(text)\n`,
  "oven.rb": `def bake(text) = $callback.done(text)\ndef order(text) = $callback.done(text)\n`,
  "diner.js": `const heard = [];\nfunction ask(operation, text) { return oven[operation](text); }
    function done(text) { heard.push(text); return "script got " + text; }\nfunction all() { return heard; }`,
  "diner.py": `heard = []\ndef ask(operation, text):\n    return getattr(oven, operation)(text)
def done(text):\n    heard.append(text)\n    return "script got " + text\ndef all():\n    return heard\n`,
  "diner.rb": `$heard = []\ndef ask(operation, text) = operation == "bake" ? $oven.bake(text) : $oven.order(text)
def done(text)\n  $heard << text\n  "script got " + text\nend\ndef all = $heard\n`,
};

const LANGUAGES = ["js", "py", "rb"];
const script = (name, file, xml) =>
  `<component name="${name}"><implementation.script script="${file}"/>${xml}<p:isolate mode="sandbox" group="${file.slice(-2)}"/></component>`;
const OVEN_SERVICE = `<service name="Oven"><operation name="order" p:oneWay="true"/><callback/></service>`;

const components = (mode) => [
  ofClass("Oven", {}, { xml: apart(mode, "far") }),
  ofClass("SharedOven"),
  ...["Ann", "Bob"].map((name) => ofClass(name, { oven: "Oven" }, { type: "Diner" })),
  ...["Cy", "Di"].map((name) => ofClass(name, { oven: "SharedOven" }, { type: "Diner" })),
  ofClass("Table", { oven: "Oven" }),
  ...LANGUAGES.flatMap((language) => [
    script(`Oven-${language}`, `oven.${language}`, OVEN_SERVICE),
    ofClass(`To-${language}`, { oven: `Oven-${language}` }, { type: "Diner" }),
    script(`Diner-${language}`, `diner.${language}`, `<reference name="oven" target="Oven"/>`),
  ]),
];

inEveryMode(components, files, ({ service, logs }) => {
  const heard = (client, text) => expect.poll(() => client.all(), { timeout: 10_000 }).toContain(text);

  test.each([
    ["Ann", "Bob"],
    ["Cy", "Di"],
  ])("calls back whichever of %s and %s called", async (...names) => {
    const results = await Promise.all(names.map((name) => service(name).ask("bake", "pie")));
    expect(results).toEqual(names.map((name) => `${name} got pie`));
  });

  test("returns from a one-way call before it has run, and logs its failure", async () => {
    expect(await service("Ann").ask("order", "bun")).toBeUndefined();
    expect(await service("Ann").all()).not.toContain("bun");
    await service("Bob").ask("open");
    await heard(service("Ann"), "bun");
    await service("Ann").ask("burn");
    await expect.poll(() => logs.join("\n")).toMatch(/Oven.burn failed: smoke/);
  });

  test("keeps a callback past its call", async () => {
    await service("Ann").ask("keep");
    expect(await service("Bob").ask("tell", "news")).toEqual(["Ann got news"]);
  });

  test("calls back the instance of the client's conversation", async () => {
    const tables = [service("Table"), service("Table")];
    await Promise.all(tables.map((table, index) => table.ask("bake", `dish ${index}`)));
    expect(await Promise.all(tables.map((table) => table.all()))).toEqual([["dish 0"], ["dish 1"]]);
  });

  test("says when there is nobody to call back", async () => {
    expect((await rejection(service("Oven").bake("pie"))).message).toMatch(/nobody to call back/);
  });

  test.each(LANGUAGES)("goes to and from a script in %s", async (language) => {
    for (const [name, answer] of [
      [`To-${language}`, `To-${language} got pie`],
      [`Diner-${language}`, "script got pie"],
    ]) {
      expect(await service(name).ask("bake", "pie")).toBe(answer);
      expect((await service(name).ask("order", "bun")) ?? null).toBeNull();
      await heard(service(name), "bun");
    }
  });
});
