import { existsSync } from "node:fs";
import { join } from "node:path";
import { SCADomain } from "pienza";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { folder, zip } from "../../runtime/core/contribution/files.fixture.js";
import { runPienza } from "../support/command.js";
import { component, composite, rejection, source, start } from "../support/domain.js";

const S = "META-INF/services";
const TUSCANY = `${S}/org.apache.tuscany.sca`;
const QNAME = "qname=urn:x#implementation.fixed";
const fixed = (name = "A") =>
  `<component name="${name}"><x:implementation.fixed xmlns:x="urn:x"/></component>`;

/** An implementation type whose every operation answers with `answer`. */
const typeOf = (answer, mode = "inline") => `
  import { failure } from "pienza/spi";
  globalThis.events?.push("loaded");
  export const runner = { start: async (code) => ({
    load: (call) => call.resolve(),
    invoke: (call) => call.operation === "fail" ? call.reject(failure("OVERLOADED", "Busy.")) : call.resolve(code),
  }) };
  export default { resolve: async () => ({
    language: "Fixed", modes: ["${mode}"], sandboxMemory: { standard: 1, least: 1 },
    componentType: { services: [], references: [], properties: [], isOpen: true },
    runner: new URL(import.meta.url), compile: async () => ${answer},
  }) };`;
const extension = (answer = '"yes"', mode = undefined) => ({
  [`${S}/pienza.ImplementationType`]: `fixed.js;${QNAME}`,
  "fixed.js": typeOf(answer, mode),
});
const activatorFile = (name) => `export default {
  start: () => void events.push("start ${name}"), stop: () => void events.push("stop ${name}") };`;

const under = (prefix, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [prefix + path, text]));
const problemsOf = async (components, files, options = {}) =>
  (await rejection(SCADomain.newInstance(source(components, files), options))).problems;
const pienza = (cwd, ...args) => runPienza(args, { cwd });

let events;
beforeEach(() => void (events = globalThis.events = []));

const activator = (name, overrides = {}) => ({
  contribute: (registry) => registry.add(name, { name }),
  start: (registry) => void events.push(`start ${name} sees ${registry.get("b")?.name}`),
  stop: () => void events.push(`stop ${name}`),
  ...overrides,
});

test("contributed points exist before any activator starts, and they stop in reverse", async () => {
  const { domain } = await start([fixed()], extension(), { extensions: [activator("a"), activator("b")] });
  await domain.close();
  expect(events).toEqual(["start a sees b", "start b sees b", "loaded", "stop b", "stop a"]);
});

test("a failed start stops the activators that had started, even past one that cannot stop", async () => {
  const fail = () => Promise.reject(new Error("No luck"));
  const extensions = [
    activator("a"),
    activator("b", { stop: fail }),
    activator("c", { start: fail }),
    activator("d"),
  ];
  const logs = [];
  const problems = await problemsOf([fixed()], extension(), {
    extensions,
    onLog: ({ text }) => logs.push(text),
  });
  expect(problems).toMatchObject([{ messageId: "ActivationException", file: "(extensions[2])" }]);
  expect(events).toEqual(["start a sees b", "start b sees b", "stop a"]);
  expect(logs).toEqual(["Stopping failed: No luck"]);
});

test("activators stop after a composite is refused", async () => {
  await problemsOf([fixed()], {}, { extensions: [activator("b")] });
  expect(events).toEqual(["start b sees b", "stop b"]);
});

test("points are added, found and removed, in one domain only", async () => {
  class Rates {
    vat = 22;
  }
  const [{ domain }, { domain: other }] = [
    await start([fixed()], extension()),
    await start([fixed()], extension()),
  ];
  const rates = new Rates();
  domain.registry.add(rates);
  expect([domain.registry.get(Rates), other.registry.get(Rates)]).toEqual([rates, undefined]);
  expect([domain.registry.remove(rates), domain.registry.remove(Rates), domain.registry.get(Rates)]).toEqual([
    true,
    false,
    undefined,
  ]);
});

test("TypeScript modules run on a worker against the running Pienza, and leave no file", async () => {
  const files = {
    [`${S}/pienza.ImplementationType`]: `\uFEFF# Ours.\r\n\r\n  lib/fixed.ts ; ${QNAME} # Trailing.\r\n`,
    "lib/fixed.ts": `import { answer } from "./answer.js";${typeOf("[answer, import.meta.url]", "worker")}`,
    "lib/answer.ts": `import { readFileSync } from "node:fs";
      export const answer: string = readFileSync(new URL("answer.txt", import.meta.url), "utf8");`,
    "lib/answer.txt": "42",
  };
  const inMemory = source([fixed()], files);
  for (const given of [inMemory, folder(inMemory.files), zip(inMemory.files)]) {
    const domain = await SCADomain.newInstance(given);
    onTestFinished(() => domain.close());
    const [answer, url] = await domain.getService("A").ask();
    expect([answer, existsSync(new URL(url))]).toEqual(["42", true]);
    expect(await rejection(domain.getService("A").fail())).toMatchObject({
      name: "ServiceUnavailableException",
      code: "OVERLOADED",
    });
    await domain.close();
    expect(existsSync(new URL(url))).toBe(false);
  }
});

test("entries share the modules that they import, CommonJS ones too", async () => {
  const { service } = await start([fixed()], {
    ...extension(),
    "fixed.js": `import state from "./state.cjs";${typeOf("state.value")}`,
    "state.cjs": 'module.exports = { value: require("node:path").sep.length };',
    [`${S}/pienza.ModuleActivator`]: "setup.ts#Setup",
    "setup.ts": 'import state from "./state.cjs"; export class Setup { start() { state.value++; } }',
  });
  expect(await service("A").ask()).toBe(2);
});

test("a module that no element names is never loaded", async () => {
  await start([component("B", "b.js")], { ...extension(), "b.js": "function f() {}" });
  expect(events).toEqual([]);
});

test("Tuscany's files name classes, and tie a provider to its element by the model", async () => {
  const { service } = await start([fixed()], {
    [`${TUSCANY}.contribution.processor.StAXArtifactProcessor`]: `acme.Processor;${QNAME},model=acme.Fixed`,
    [`${TUSCANY}.provider.ImplementationProviderFactory`]: "acme.Provider;model=acme.Fixed",
    [`${TUSCANY}.core.ModuleActivator`]: "acme.Setup",
    "acme/Provider.js": typeOf('"yes"'),
    "acme/Setup.ts": 'export class Setup { start() { events.push("started"); } }',
  });
  expect([await service("A").ask(), events]).toEqual(["yes", ["started", "loaded"]]);
});

const LIST = `${S}/pienza.ImplementationType`;
test.each([
  ["an unreadable entry", { [LIST]: "\nfixed.js qname" }, "InvalidServiceEntry", LIST, 2],
  ["an entry with no element", { [LIST]: "\nfixed.js" }, "InvalidServiceEntry", LIST, 2],
  ["a missing module", { [LIST]: `\n\nabsent.js;${QNAME}` }, "ExtensionLoadFailed", LIST, 3],
  ["a missing export", { "fixed.js": "export const a = 1;" }, "ExtensionLoadFailed", LIST, 1],
  ["a missing method", { "fixed.js": "export default {};" }, "ExtensionLoadFailed", LIST, 1],
  ["a syntax error", { "fixed.js": "\nexport default {;" }, "ExtensionLoadFailed", "fixed.js", 2],
  ["a missing import", { "fixed.js": '\n\nimport "./absent.js";' }, "ExtensionLoadFailed", "fixed.js", 3],
  [
    "a throw",
    { "fixed.js": 'import "./b.ts";', "b.ts": '\ntype A = 1;\n\nthrow new Error("x");' },
    "ExtensionLoadFailed",
    "b.ts",
    4,
  ],
])("%s is a problem at its line", async (_, files, messageId, file, line) => {
  expect((await problemsOf([fixed()], { ...extension(), ...files }))[0]).toMatchObject({
    messageId,
    file,
    line,
  });
});

test("an untrusted contribution's extensions never load, nor do packages in its folder", async () => {
  const files = {
    ...extension(),
    [`${S}/pienza.ModuleActivator`]: "a.js",
    "a.js": 'console.log("RAN");' + activatorFile("a"),
  };
  const root = folder({
    ...source([fixed()], files).files,
    ...under("node_modules/own/", files),
    "package.json": "{}",
  });
  const { problems } = await rejection(SCADomain.newInstance(root, { trust: "untrusted" }));
  expect(problems.map(({ messageId }) => messageId)).toEqual(["ExtensionNotAllowed", "UnsupportedExtension"]);
  expect(await rejection(SCADomain.newInstance(root, { trsut: "untrusted" }))).toBeInstanceOf(TypeError);
  expect(events).toEqual([]);
  const { stdout } = await pienza(root, "check", ".", "--untrusted");
  expect(stdout).toContain("ExtensionNotAllowed");
  expect(stdout).not.toContain("RAN");
});

test("what an added contribution brings is its own, and stops with it", async () => {
  const { domain } = await start([fixed()], extension('"domain"'));
  const files = {
    ...extension('"own"'),
    [`${S}/pienza.ModuleActivator`]: "a.js",
    "a.js": activatorFile("a"),
  };
  const added = await domain.addContribution(source([fixed()], files));
  const plain = await domain.addContribution(source([fixed()]));
  expect([await added.getService("A").ask(), await plain.getService("A").ask()]).toEqual(["own", "domain"]);
  await added.remove();
  expect(events).toEqual(["loaded", "start a", "loaded", "stop a"]);
});

test("an installed package brings an extension, with its option and its flag", async () => {
  const root = folder({
    "package.json": "{}",
    "app/test.composite": composite(fixed()),
    ...under("node_modules/@acme/fixed/", {
      ...extension("globalThis.given"),
      [`${S}/pienza.Option`]: 'answerCount;type=integer,description="what it answers, always"',
      [`${S}/pienza.ModuleActivator`]: "a.js",
      "a.js": "export default { start({ options }) { globalThis.given = options.answerCount; } };",
    }),
  });
  const app = join(root, "app");
  const domain = await SCADomain.newInstance(app, { answerCount: 3 });
  onTestFinished(() => domain.close());
  expect(await domain.getService("A").ask()).toBe(3);
  await expect(SCADomain.newInstance(app, { answerCount: "3" })).rejects.toThrow("must be a whole number");
  await expect(SCADomain.newInstance(app, { answerCont: 3 })).rejects.toThrow('Did you mean "answerCount"?');
  expect((await pienza(root, "call", "app", "A", "ask", "--answer-count", "7")).stdout).toBe("7\n");
  expect((await pienza(root, "check", "app", "--answer-count", "7")).stdout).toContain(
    "1 component, 0 errors",
  );
  expect((await pienza(root, "run", "--help")).stdout).toContain("what it answers, always");
});

test("monitors of every kind hear each problem once, those found before they loaded too", async () => {
  const heard = (name) => `({ problem: ({ messageId }) => events.push("${name} " + messageId) })`;
  const files = {
    [`${S}/pienza.Monitor`]: "one.js",
    [`${TUSCANY}.monitor.MonitorFactory`]: "two.js",
    [`${S}/pienza.Host`]: "nameless.js",
    "one.js": `export default ${heard("one")};`,
    "two.js": `export default class { createMonitor() { return ${heard("two")}; } }`,
    "b.js": "function f() { return 1; }",
  };
  const monitor = {
    createMonitor: () => ({ problem: ({ messageId }) => events.push(`option ${messageId}`) }),
  };
  const tolerate = ["InvalidServiceEntry", "UnsupportedExtension"];
  const { service } = await start([fixed(), component("B", "b.js")], files, { monitor, tolerate });
  expect(await service("B").f()).toBe(1);
  expect(events).toEqual(tolerate.flatMap((id) => ["option", "one", "two"].map((name) => `${name} ${id}`)));
});
