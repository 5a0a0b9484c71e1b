import { once } from "node:events";
import { closeSync, openSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { folder } from "../../runtime/core/contribution/files.fixture.js";
import { startPienza } from "../support/command.js";
import { component, rejection, source, start } from "../support/domain.js";

const FRONT =
  "let calls = 0;\nfunction ask() { return [++calls, back.version()]; }\nfunction stick() { Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1); }";
const back = (version) =>
  `export class Back { async version() { await new Promise((resolve) => setTimeout(resolve, 1)); return ${version}; } }`;
const components = (front = undefined, isolate = undefined) => [
  component("Front", "front.js", { references: { back: "Back" }, isolate: front }),
  component("Back", "back.ts", { isolate }),
];
const files = (version) => ({ "front.js": FRONT, "back.ts": back(version) });

/** Keeps calls in flight until `stop`, which gives all the replies and rejects if any call failed. */
function keepCalling(call) {
  const replies = [];
  let isBusy = true;
  const callers = Promise.all(
    Array.from({ length: 8 }, async () => {
      while (isBusy) replies.push(await call());
    }),
  );
  return () => ((isBusy = false), callers.then(() => replies));
}

test.each([
  ["a worker", undefined, undefined],
  ["an inline component", undefined, { mode: "inline" }],
  ["two workers", undefined, { workers: 2 }],
  ["a sandbox of the caller's group", { group: "both" }, { group: "both", mode: "sandbox" }],
  ["a process, called from a process", { process: true }, { process: true }],
])("%s is swapped under load, with no call lost and its caller's state kept", async (_, front, isolate) => {
  const { domain, service } = await start(components(front, isolate), files(0));
  const [caller, direct] = [service("Front"), service("Back")];
  const [stopAsking, stopDirect] = [keepCalling(() => caller.ask()), keepCalling(() => direct.version())];
  for (const version of [1, 2, 3]) {
    expect(await domain.update(source(components(front, isolate), files(version)))).toEqual(["Back"]);
    expect(await direct.version()).toBe(version);
  }
  const [replies] = await Promise.all([stopAsking(), stopDirect()]);
  expect(await caller.ask()).toEqual([replies.length + 1, 3]);
  expect(await domain.update()).toEqual([]);
});

test("a caller that restarts, and a tenant that holds a grant, reach the new version", async () => {
  const front = { timeout: "1s" };
  const { domain, service } = await start(components(front), files(0));
  const tenant = await domain.addContribution(source(components().slice(0, 1), files(0)), {
    trust: "untrusted",
    grants: ["Back"],
  });
  for (const version of [1, 2]) await domain.update(source(components(front), files(version)));
  await rejection(service("Front").stick());
  expect(await service("Front").ask()).toEqual([1, 2]);
  expect(await tenant.getService("Front").ask()).toEqual([1, 2]);
});

test("a broken update is refused, and the old version serves on", async () => {
  const { domain } = await start(components(), files(0));
  const tenant = await domain.addContribution(source(components(), files(1)), { trust: "untrusted" });
  const front = tenant.getService("Front");
  const stop = keepCalling(() => front.ask());
  for (const broken of [
    { "back.ts": "export class {" },
    { "front.js": "throw new Error('at load');" },
    { "test.composite": "<composite" },
  ]) {
    expect((await rejection(tenant.update(source(components(), { ...files(2), ...broken })))).code).toBe(
      "INVALID_ASSEMBLY",
    );
  }
  expect(
    await rejection(tenant.update(source(components(undefined, { mode: "worker" }), files(2)))),
  ).toMatchObject({ code: "INVALID_ASSEMBLY" });
  const { length } = await stop();
  expect(await front.ask()).toEqual([length + 1, 1]);
});

const counter = (prelude = "", constructor = "") => `import { threadId } from "node:worker_threads";
  import { EagerInit, Scope } from "pienza";
  ${prelude}
  @Scope("COMPOSITE") @EagerInit
  export class Counter {
    calls = 0;
    constructor() { ${constructor} }
    count() { return ++this.calls; }
    thread() { return threadId; }
  }`;

test.each([
  ["exits as it loads", counter("process.exit(1);")],
  ["loops as it loads", counter("for (;;);")],
  ["exits in its constructor", counter("", "process.exit(1);")],
])("a class that %s costs the old version and its neighbour no call and no state", async (_, broken) => {
  const parts = ["A", "B"].map((name) => component(name, `${name}.ts`, { isolate: { timeout: "3s" } }));
  const { domain, service } = await start(parts, { "A.ts": counter(), "B.ts": counter() });
  const [a, b] = [service("A"), service("B")];
  expect(await a.thread()).toBe(await b.thread());
  const stop = keepCalling(() => Promise.all([a.count(), b.count()]));
  const error = await rejection(domain.update(source(parts, { "A.ts": broken, "B.ts": counter() })));
  const { length } = await stop();
  expect(error.code).toBe("INVALID_ASSEMBLY");
  expect([await a.count(), await b.count()]).toEqual([length + 1, length + 1]);
});

test("updates spread workers over eight threads at most, and never part a named group", async () => {
  const names = [..."ABCDEFGHIJ"];
  const grouped = ["Y", "Z"];
  const parts = [
    ...names.map((name) => component(name, `${name}.ts`)),
    ...grouped.map((name) => component(name, `${name}.ts`, { isolate: { group: "both" } })),
  ];
  const texts = Object.fromEntries([...names, ...grouped].map((name) => [`${name}.ts`, counter()]));
  const { domain, service } = await start(parts, texts);
  const threadsOf = async (some) =>
    new Set(await Promise.all(some.map((name) => service(name).thread()))).size;
  const edit = async (some, version) => {
    for (const name of some) texts[`${name}.ts`] = counter(`globalThis.version = ${version};`);
    expect((await domain.update(source(parts, texts))).sort()).toEqual(some);
  };
  for (const name of [...names.slice(1), "Z"]) await edit([name], 1);
  expect([await threadsOf(names), await threadsOf(grouped)]).toEqual([8, 1]);
  await edit(names, 2);
  expect(await threadsOf(names)).toBe(1);
});

test("an update adds and removes components", async () => {
  const { domain, service } = await start(components(), files(0));
  const front = service("Front");
  expect(
    await domain.update(source([component("Back", "back.ts"), component("Extra", "back.ts")], files(0))),
  ).toEqual(["Extra"]);
  expect(await service("Extra").version()).toBe(0);
  expect((await rejection(front.ask())).code).toBe("NO_SUCH_SERVICE");
  await domain.close();
  expect((await rejection(domain.update())).code).toBe("CLOSED");
});

test.each([
  ["", {}],
  [", in a composite with a cycle", { again: "Back" }],
])("calls in flight finish on the old version when both ends of a wire change%s", async (_, references) => {
  const parts = [
    component("Front", "front.js", { references: { back: "Back", gate: "Gate" } }),
    component("Back", "back.js", { references }),
  ];
  const named = (name) => ({
    "front.js": `function ask() { gate.pass("${name}"); return back.${name}(); }`,
    "back.js": `function ${name}() { return "${name}"; }`,
  });
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  const Gate = { pass: (name) => (name === "before" ? opened : undefined) };
  const { domain, service } = await start(parts, named("before"), { services: { Gate } });
  const held = service("Front").ask();
  const updated = domain.update(source(parts, named("after")));
  const back = service("Back");
  await expect.poll(() => back.after().catch(() => undefined), { timeout: 30_000 }).toBe("after");
  open();
  expect(await held).toBe("before");
  expect(await updated).toEqual(["Front", "Back"]);
  expect(await service("Front").ask()).toBe("after");
});

test("a component that calls out through a binding keeps its state, and follows the binding's address", async () => {
  const served = (name) =>
    component(name, `${name}.js`).replace(
      "</component>",
      `<service name="S"><binding.jsonrpc uri="/${name}"/></service>$&`,
    );
  const far = await start(
    [served("One"), served("Two")],
    { "One.js": "function version() { return 1; }", "Two.js": "function version() { return 2; }" },
    { port: 0 },
  );
  const parts = (name) => [
    component("Front", "front.js").replace(
      "</component>",
      `<reference name="back"><binding.jsonrpc uri="${far.domain.url}/${name}"/></reference>$&`,
    ),
    component("Back", "back.ts"),
  ];
  const { domain, service } = await start(parts("One"), files(0));
  const stop = keepCalling(() => service("Front").ask());
  for (const version of [1, 2])
    expect(await domain.update(source(parts("One"), files(version)))).toEqual(["Back"]);
  expect(await domain.update(source(parts("Two"), files(2)))).toEqual([]);
  const { length } = await stop();
  expect(await service("Front").ask()).toEqual([length + 1, 2]);
});

test("statistics are totals across updates", async () => {
  const parts = components({ timeout: "1s" });
  const { domain, service } = await start(parts, files(0));
  await rejection(service("Front").stick());
  for (const version of [1, 2]) {
    await service("Front").ask();
    await domain.update(source(parts, { ...files(0), "front.js": `${FRONT} // ${version}` }));
  }
  await service("Front").ask();
  const { wires, components: running } = domain.stats();
  expect(wires.find(({ source }) => source === "Front/back").calls).toBe(3);
  expect(running.map(({ name, restarts }) => [name, restarts])).toEqual([
    ["Front", 1],
    ["Back", 0],
  ]);
});

function runWatching(cwd) {
  const child = startPienza(["run", "test.composite", "--watch"], { cwd });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const sees = (text) => expect.poll(() => output, { timeout: 30_000 }).toContain(text);
  return { child, sees, printed: () => output };
}

test("pienza run --watch reloads a file that is saved while it starts", async () => {
  const waiting = `import { existsSync } from "node:fs";
    while (!existsSync(".saved")) await new Promise((resolve) => (console.log("waiting"), setTimeout(resolve, 50)));
    export class Slow {}`;
  const parts = [component("A", "a.js"), component("Slow", "slow.ts")];
  const cwd = folder(source(parts, { "a.js": "console.log('first');", "slow.ts": waiting }).files);
  const { sees, printed } = runWatching(cwd);
  await sees("waiting");
  writeFileSync(join(cwd, "a.js"), "console.log('second');");
  expect(printed()).not.toContain("ready");
  writeFileSync(join(cwd, ".saved"), "");
  await sees("reloaded: A");
  await sees("[A] second");
});

test("pienza run --watch reloads a saved file, and survives a broken one", async () => {
  const cwd = folder(source([component("A", "lib/a.js")], { "lib/a.js": "console.log('first');" }).files);
  const { child, sees, printed } = runWatching(cwd);
  await sees("ready");
  writeFileSync(join(cwd, "lib/a.js"), "\nlet = = ;");
  await sees("still serving");
  expect(printed()).toContain("a.js:2");
  writeFileSync(join(cwd, "lib/a.js"), "console.log('second');");
  await sees("reloaded: A");
  expect(printed()).toContain("[A] second");
  child.kill("SIGTERM");
  expect((await once(child, "close"))[0]).toBe(0);
});

test("pienza run --watch does not chase its own output, and outlives its folder", async () => {
  const app = source([component("A", "a.js")], { "a.js": "" }).files;
  const cwd = folder(Object.fromEntries(Object.entries(app).map(([name, text]) => [`app/${name}`, text])));
  const [inside, outside] = [join(cwd, "app"), join(cwd, "aside")];
  const output = openSync(join(inside, "output.txt"), "w");
  startPienza(["run", "app", "--watch"], { cwd, stdio: ["ignore", output, output] });
  closeSync(output);
  const printed = (where = inside) => readFileSync(join(where, "output.txt"), "utf8");
  const sees = (text, where = inside) =>
    expect.poll(() => printed(where), { timeout: 30_000 }).toContain(text);
  await sees("no component changed");
  await delay(1000);
  expect(printed()).toBe("ready\nreloaded: no component changed\n");
  renameSync(inside, outside);
  await sees("ContributionNotFound", outside);
  writeFileSync(join(outside, "a.js"), "console.log('back');");
  renameSync(outside, inside);
  await sees("[A] back");
});
