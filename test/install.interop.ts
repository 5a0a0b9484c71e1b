import {
  appendFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { copyCheckout } from "./support/checkout.js";
import { ROOT } from "./support/child.js";
import { component, source } from "./support/domain.js";
import { installNode, run } from "./support/npm.js";

const SLOW = 900_000;
const scratch = mkdtempSync(join(tmpdir(), "pienza install "));
afterAll(() => rmSync(scratch, { recursive: true, force: true }), SLOW);

const install = (cwd, ...packages) => run(cwd, "npm", "install", "--prefer-offline", ...packages);

const WHO = source([component("Who", "who.js", { references: { host: "Host" } })], {
  "who.js": "const atLoad = host.who(); function ask() { return atLoad + ' ' + host.who(); }",
});
const APPLICATION = {
  ...source(
    [
      component("Front", "front.ts", { references: { js: "Js", py: "Py", boxed: "Boxed" } }),
      component("Js", "add.js", { isolate: { process: true } }),
      component("Py", "add.py"),
      component("Boxed", "add.ts", { isolate: { mode: "sandbox" } }),
    ],
    {
      "front.ts": `import { Reference } from "pienza";
        export class Front {
          @Reference() js; @Reference() py; @Reference() boxed;
          async sum(n) { return this.js.add(await this.py.add(await this.boxed.add(n, 1), 10), 100); }
        }`,
      "add.js": "function add(a, b) { return a + b; }",
      "add.py": "def add(a, b): return a + b",
      "add.ts": "export class Add { add(a: number, b: number) { return a + b; } }",
    },
  ).files,
  "ruby/test.composite": source([component("Rb", "add.rb")]).files["test.composite"],
  "ruby/add.rb": "def add(a, b) = a + b",
  "package.json": '{ "private": true, "type": "module" }',
  "main.js": `import { SCADomain } from "pienza";
    const domain = await SCADomain.newInstance("test.composite");
    const tenant = await domain.addContribution("test.composite", { trust: "untrusted" });
    console.log(await domain.getService("Front").sum(0), await tenant.getService("Front").sum(1));
    await domain.close();`,
  // How Node keeps an async context differs by version. This host even imports the package within a request.
  "lazy.js": `import { AsyncLocalStorage } from "node:async_hooks";
    const user = new AsyncLocalStorage();
    const files = ${JSON.stringify(WHO.files)};
    const services = { Host: { who: () => user.getStore() ?? "nobody" } };
    const domain = await user.run("first", async () => (await import("pienza")).SCADomain.newInstance({ files }, { services }));
    console.log(await user.run("second", () => domain.getService("Who").ask()));
    await domain.close();`,
  "typed.ts": `import { SCADomain } from "pienza";
    import type { ImplementationType } from "pienza/spi";
    export type Extension = ImplementationType;
    const tax = (await SCADomain.newInstance(".")).getService<{ rate(country: string): number }>("Tax");
    export const rate: number = await tax.rate("IT");
    // @ts-expect-error -- a country is a string
    await tax.rate(1);`,
};

function project(name) {
  const folder = join(scratch, name);
  mkdirSync(join(folder, "ruby"), { recursive: true });
  for (const [file, text] of Object.entries(APPLICATION)) writeFileSync(join(folder, file), text);
  return folder;
}

async function expectWorking(folder, node = process.execPath) {
  const command = join(folder, "node_modules/.bin/pienza");
  expect(await run(folder, node, "main.js")).toBe("111 112");
  expect(await run(folder, node, "lazy.js")).toBe("nobody second");
  expect(
    await run(scratch, node, command, "call", join(folder, "test.composite"), "Js", "add", "3", "2"),
  ).toBe("5");
}

describe("the tarball", () => {
  const folder = project("from tarball");
  const copy = join(scratch, "checkout");
  const pienza = (...args) => run(folder, join(folder, "node_modules/.bin/pienza"), ...args);

  beforeAll(async () => {
    copyCheckout(copy);
    const tarball = (await run(copy, "npm", "pack", "--silent")).split("\n").at(-1);
    await install(folder, "--engine-strict", join(copy, tarball));
  }, SLOW);

  test("runs as a library and as a command", () => expectWorking(folder), SLOW);

  test(
    "starts a project that installs, runs and passes its test",
    async () => {
      await pienza("init", "my shop");
      const shop = join(folder, "my shop");
      await install(shop);
      expect(await run(shop, "npm", "start")).toContain("Total with tax");
      await run(shop, "npm", "test");
    },
    SLOW,
  );

  test("holds no tests or sources, and brings no optional engine", () => {
    const files = readdirSync(join(folder, "node_modules/pienza"), { recursive: true }).filter(
      (file) => !file.startsWith("templates"),
    );
    expect(
      files.filter((file) =>
        /\.(test|fixture|interop)\.|(?<!\.d)\.ts$|\.stamps|^(bench|samples|test)\b/.test(file),
      ),
    ).toEqual([]);
    expect(existsSync(join(folder, "node_modules/@ruby"))).toBe(false);
  });

  test("leaves typings in the checkout, which last until a module changes", async () => {
    const hasTypingsAfter = async (file) => {
      appendFileSync(join(copy, file), "\n");
      await run(copy, "npm", "run", "build:code");
      return existsSync(join(copy, "dist/runtime/index.d.ts"));
    };
    expect(await hasTypingsAfter("implementations/script/python/guest/pienza/sdo.py")).toBe(true);
    expect(await hasTypingsAfter("runtime/spi.ts")).toBe(false);
  });

  test(
    "has typings",
    async () => {
      const options = [
        "--noEmit",
        "--strict",
        "--module",
        "nodenext",
        "--target",
        "esnext",
        "--types",
        "node",
        "--typeRoots",
        join(ROOT, "node_modules/@types"),
      ];
      expect(
        await run(
          folder,
          process.execPath,
          join(ROOT, "node_modules/typescript/bin/tsc"),
          ...options,
          "typed.ts",
        ),
      ).toBe("");
    },
    SLOW,
  );

  test(
    "says how to install Ruby, and then runs it",
    async () => {
      const refusal = await pienza("call", "ruby", "Rb", "add", "3", "2").catch((error) => error.stderr);
      const [, name] = /npm install (@ruby\/[\w.-]*\w)/.exec(refusal);
      await install(folder, name);
      expect(await pienza("call", "ruby", "Rb", "add", "3", "2")).toBe("5");
    },
    SLOW,
  );

  test.runIf(process.platform === "linux").each([22, 24])(
    "runs on Node %i",
    async (major) => {
      const { path: node, remove } = await installNode(major);
      onTestFinished(remove);
      expect(await run(folder, node, "--version")).toMatch(`v${major}.`);
      await expectWorking(folder, node);
      expect(await run(folder, node, "node_modules/.bin/pienza", "call", "ruby", "Rb", "add", "3", "2")).toBe(
        "5",
      );
    },
    SLOW,
  );
});

test(
  "the repository installs from git",
  async () => {
    const folder = project("from git");
    await install(
      folder,
      `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}#${await run(ROOT, "git", "rev-parse", "HEAD")}`,
    );
    await expectWorking(folder);
  },
  SLOW,
);
