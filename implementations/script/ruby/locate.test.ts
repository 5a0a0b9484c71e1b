import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { component, source } from "../../../test/support/domain.js";

const root = mkdtempSync(join(tmpdir(), "pienza no ruby "));
const pienza = join(root, "pienza");

function linkPackages(folder, names) {
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  for (const name of names)
    symlinkSync(resolve("node_modules", name), join(folder, "node_modules", name), "junction");
}

/** Runs a Ruby component on a Pienza that has no Ruby beside it. */
function runIn(cwd) {
  const files = source([component("Ruby", "a.rb")], { "a.rb": "def answer = 42" });
  const program = `const { SCADomain } = await import(process.argv[1]);
    try {
      const domain = await SCADomain.newInstance(JSON.parse(process.argv[2]));
      console.log(await domain.getService("Ruby").answer());
      await domain.close();
    } catch (error) {
      console.log(JSON.stringify(error.problems));
    }`;
  const entry = pathToFileURL(join(pienza, "dist/runtime/index.js")).href;
  const args = ["--input-type=module", "-e", program, entry, JSON.stringify(files)];
  return JSON.parse(execFileSync(process.execPath, args, { cwd, env: {}, encoding: "utf8" }));
}

beforeAll(() => {
  for (const part of ["dist", "META-INF", "package.json"])
    cpSync(part, join(pienza, part), { recursive: true });
  linkPackages(
    pienza,
    readdirSync("node_modules").filter((name) => name !== "@ruby" && !name.startsWith(".")),
  );
});
afterAll(() => rmSync(root, { recursive: true }));

test("without Ruby, the problem gives the install command", () => {
  expect(runIn(root)).toMatchObject([
    { messageId: "ScriptEngineMissing", line: 3, remedy: "Run: npm install @ruby/3.4-wasm-wasi" },
  ]);
}, 60_000);

test("Ruby is found in the application's working folder", () => {
  const application = join(root, "application");
  linkPackages(application, ["@ruby"]);
  expect(runIn(application)).toBe(42);
}, 60_000);
