import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { ROOT } from "../support/child.js";
import { component, composite } from "../support/domain.js";
import { launch, natsServer } from "../support/nats.js";
import { project, shell } from "../support/project.js";
import { freePort, serveForTest } from "../support/web.js";
import { examplesOf } from "./page.js";

examplesOf("docs/dwr.md", async (example) => {
  const { url } = await serveForTest(
    [
      example("<binding.dwr/>"),
      '<component name="CartComponent"><implementation.script script="cart.js"/><reference name="ticker"/></component>',
      '<component name="Site"><implementation.resource location="web"/></component>',
    ],
    {
      "cart.js": "function add(name, count) { ticker.update(`${count} ${name}s`); }",
      "web/index.html": example("<script"),
    },
  );
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const logged = page.waitForEvent("console", (message) => message.type() === "log");
  await page.goto(`${url}/Site/`);
  expect((await logged).text()).toBe("2 apples");
});

examplesOf("docs/distributed.md", async (example) => {
  const server = await natsServer();
  onTestFinished(() => server.stop());
  const folder = project({
    "shop/a.composite": composite(...["Cart", "Tax", "Stock"].map((name) => component(name, "a.js"))),
    "shop/a.js": "",
  });
  const [, ...commands] = example("nats-server")
    .replace(/nats:\/\/\S+/g, server.url)
    .trim()
    .split("\n");
  for (const command of commands.slice(0, -1)) {
    const [name, ...args] = command.split(" ");
    const node = await launch(join(folder, "node_modules/.bin", name), args, /^ready/m, { cwd: folder });
    onTestFinished(() => node.stop());
  }
  const { output } = await shell(commands.at(-1), folder);
  expect(output.match(/Cart|Tax|Stock/g)?.sort(), output).toEqual(["Cart", "Stock", "Tax"]);
});

examplesOf("docs/rmi.md", async (example) => {
  const port = await freePort();
  const onPort = (text) => text.replace("8099", port);
  const serving = (service) =>
    `<component name="C"><implementation.script script="a.js"/>${service}</component>`;
  await serveForTest([serving(onPort(example('<service name="Calculator"')))], {
    "a.js": "function add(a, b) { return a + b; }",
    "calculator/Calculator.ts": "export interface Calculator { add(a: number, b: number): number }",
  });
  const folder = project({
    "calculator/Client.java": `package calculator; import java.rmi.Naming;
      class Client { public static void main(String[] args) throws Exception {
        ${onPort(example("Naming.lookup"))} System.out.print(calculator.add(3, 2)); } }`,
    "a.composite": composite(
      serving(`<service name="Shop" xmlns:t="http://tuscany.apache.org/xmlns/sca/1.0">
        <interface.java interface="shop.Shop"/>${example("<p:javaType")}</service>`),
    ),
    "a.js": "",
    "shop/Shop.ts": `type Size = "S" | "L"; interface Order { id: string; created: Date; size: Size }
      export interface Shop { place(order: Order): void }`,
  });
  cpSync(
    join(ROOT, "samples/calculator-rmi/java/calculator/Calculator.java"),
    join(folder, "calculator/Calculator.java"),
  );
  expect(await shell("javac calculator/Client.java", folder)).toEqual({ status: 0, output: "" });
  expect((await shell("java calculator.Client", folder)).output).toBe("5.0");
  expect((await shell("pienza check .", folder)).output).toBe("1 component, 0 errors, 0 warnings.\n");
});
