import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { SCADomain } from "pienza";
import { expect, onTestFinished } from "vitest";
import { ROOT } from "../support/child.js";
import { runPienza } from "../support/command.js";
import { component, composite, rejection } from "../support/domain.js";
import { loopbackServer } from "../support/loopback.js";
import { launch } from "../support/nats.js";
import { project, shell } from "../support/project.js";
import { typeErrors } from "../support/type-errors.js";
import { get } from "../support/web.js";
import { domainsIn, evaluate, examplesOf } from "./page.js";

const SHOP = {
  "shop/Shop.composite": composite(component("Tax", "tax.js")),
  "shop/tax.js": "function gross(net) { return net * 1.22; }",
};
const linesOf = (text) => text.trim().split("\n");

examplesOf("docs/library.md", async (example) => {
  const asked = [];
  const folder = project({
    "shop/Shop.composite": composite(component("Tax", "tax.js", { references: { rates: "Rates" } })),
    "shop/tax.js": "function gross(net, country) { return net + rates.percent(country); }",
  });
  const program = example("newInstance").replace(/await (tax\..*\));/, "asked.push(await $1);");
  await evaluate(program, { SCADomain: domainsIn(folder), asked });
  expect(asked).toEqual([122]);

  const server = await loopbackServer();
  onTestFinished(server.close);
  const acme = project({
    "a.composite": composite(component("Acme", "a.js")),
    "a.js": "const get = async (url) => (await fetch(url)).json();",
  });
  const domain = await domainsIn(project({ "a.composite": composite() })).newInstance("a.composite");
  const tenants = [];
  for (const grant of ["allow:", "Bearer"]) {
    const text = example(grant)
      .replace(/await (domain.*\));/s, "tenants.push(await $1);")
      .replace('"tenants/acme"', "acme")
      .replace("https://api.example.com", server.origin);
    await evaluate(text, { domain, acme, tenants, api: server.origin, token: "t" });
  }
  const [listed, judged] = tenants.map((tenant) => tenant.getService("Acme"));
  expect((await listed.get(`${server.origin}/a`)).url).toBe("/a");
  expect((await judged.get(server.origin)).headers.authorization).toBe("Bearer t");
  await expect(judged.get(`https://127.0.0.1:${server.port}`)).rejects.toThrow("Only the API");
});

examplesOf("docs/security.md", async (example) => {
  const folder = project({
    "acme/a.composite": composite(component("Discount", "a.js", { references: { stock: "Stock" } })),
    "acme/a.js": "function apply(cart) { return stock.count(cart); }",
    ...SHOP,
  });
  const counted = [];
  const services = { Stock: { count: (cart) => counted.push(cart) } };
  const domain = await domainsIn(folder).newInstance("shop", { services });
  const program = example("addContribution").replace('"tenants/acme.zip"', "tenants");
  await evaluate(program, { domain, cart: ["pici"], tenants: join(folder, "acme") });
  expect(counted).toEqual([["pici"]]);
});

examplesOf("docs/cli.md", async (example) => {
  const folder = project({
    "Shop.composite": composite(
      '  <component name="Cart">\n    <implementation.script script="a.js"/>',
      '    <reference name="tax" target="Taxx"/>\n  </component>',
      component("Tax", "a.js"),
    ),
    "a.js": "",
  });
  expect(await shell("pienza check Shop.composite", folder)).toEqual({ status: 1, output: example("Taxx") });
});

examplesOf("docs/diagrams.md", async (example) => {
  const folder = project(SHOP);
  const [toFile, toMermaid] = linesOf(example("pienza graph"));
  expect((await shell(toFile, folder)).status).toBe(0);
  expect(readFileSync(join(folder, "shop.svg"), "utf8")).toMatch(/<svg[^]*Tax/);
  expect((await shell(toMermaid, folder)).output).toMatch(/flowchart[^]*Tax/);
});

examplesOf("docs/performance.md", async (example) => {
  const [, ...args] = example("pienza bench").trim().split(" ");
  const { status, stdout } = await runPienza([...args, "--duration", "200ms", "--warmup", "100ms"]);
  expect([status, stdout]).toEqual([0, expect.stringContaining("Multiply")]);
  const domain = await domainsIn(project(SHOP)).newInstance("shop");
  await domain.getService("Tax").gross(1);
  const shown = example("domain.stats()");
  const stats = await evaluate(`${shown} return [wires[0], wires[0].latency, components[0]];`, { domain });
  const promised = shown.replace(/"[^"]*"|^const.*|wires:|components:/gm, "").match(/\w+/g);
  expect(stats.flatMap(Object.keys)).toEqual(expect.arrayContaining(promised));
});

examplesOf("docs/observability.md", async (example) => {
  const folder = project({ ...SHOP, "main.mjs": example("NodeTracerProvider") });
  cpSync(join(ROOT, "samples/calculator"), join(folder, "samples/calculator"), { recursive: true });
  const { output } = await shell("node main.mjs", folder);
  const traces = [...output.matchAll(/^ {2}traceId: '(\w+)'/gm)].map(([, id]) => id);
  expect(traces, output).toEqual([expect.any(String), traces[0]]);

  const [command, ...args] = example("--console").trim().split(" ");
  const running = await launch(join(folder, "node_modules/.bin", command), args, /console (\S+)[^]*ready/, {
    cwd: folder,
  });
  onTestFinished(() => running.stop());
  expect((await get(running.match[1])).text).toContain("<html");
});

examplesOf("docs/extensions.md", async (example) => {
  const listed = readFileSync(join(ROOT, "samples/extension/META-INF/services/pienza.BindingType"), "utf8");
  expect(example("pienza.BindingType")).toContain(listed);

  const folder = project({
    ...SHOP,
    "package.json": "{}",
    "node_modules/broker/package.json": "{}",
    "node_modules/broker/META-INF/services/pienza.Option": example("pienza.Option"),
    "options.ts": `import type { ExtensionOptions } from "pienza/spi";\n${example("declare module")}
      export const options: ExtensionOptions = { brokerUrl: "here" };`,
    "audited/a.composite": composite(
      `<component name="Tax"><implementation.script script="tax.js"/>
        <service name="Tax" xmlns:a="urn:acme" requires="a:audited"/></component>`,
    ),
    "audited/tax.js": SHOP["shop/tax.js"],
    "audited/META-INF/services/pienza.PolicyProvider": /listed as (.*)/.exec(example("// policy.ts"))[1],
    "audited/policy.ts": example("// policy.ts"),
    "audited/audit.ts": example("// audit.ts"),
  });
  expect((await shell("pienza run --help", folder)).output).toMatch(/--broker-url.*the broker to connect to/);
  expect(typeErrors(folder, ["options.ts"])).toEqual([]);

  const domains = domainsIn(folder);
  const closed = [];
  const AuditSinks = Set;
  const binding = { resolve: () => undefined };
  await evaluate(example("ModuleActivator ="), {
    SCADomain: domains,
    AuditSinks,
    binding,
    log: { close: () => closed.push(true) },
  });
  expect(domains.started[0].registry.get(AuditSinks)).toBeInstanceOf(AuditSinks);
  await domains.started[0].close();
  expect(closed).toEqual([true]);

  await using audited = await SCADomain.newInstance(join(folder, "audited"));
  expect((await rejection(audited.getService("Tax").gross(1))).message).toBe("Sign in first.");
});
