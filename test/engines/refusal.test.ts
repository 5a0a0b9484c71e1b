import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { component, source } from "../support/domain.js";
import { write } from "../support/project.js";
import PYODIDE from "../../implementations/script/python/builds.json" with { type: "json" };
import RUBY from "../../implementations/script/ruby/builds.json" with { type: "json" };
import QUICKJS from "../../implementations/shared/javascript/engine/builds.json" with { type: "json" };

const root = mkdtempSync(join(tmpdir(), "pienza engines "));
/** A Pienza that has no engine beside it. */
const pienza = join(root, "pienza");

const SCRIPTS = {
  "a.rb": "def answer = 42",
  "a.py": "def answer(): return 42",
  "a.js": "export const answer = () => 42;",
};
const RUBY_BINARY = "dist/ruby+stdlib.wasm";
const INSTALL_RUBY = `npm install ${RUBY.package}@${RUBY.builds.at(-1).version}`;

function linkPackages(folder, names) {
  for (const name of names) {
    const link = join(folder, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve("node_modules", name), link, "junction");
  }
}

/** A folder whose one component is `script`. */
function application(script) {
  const folder = mkdtempSync(join(root, "application "));
  write(folder, source([component("A", script)], { [script]: SCRIPTS[script] }).files);
  return folder;
}

const node = (cwd, ...args) =>
  spawnSync(process.execPath, args, { cwd, env: { HOME: root }, encoding: "utf8" });
const checkIn = (cwd) => node(cwd, join(pienza, "dist/runtime/cli/main.js"), "check", "test.composite");

/** The component's answer, or what stopped it. `between` is code that runs before a second attempt. */
function runIn(cwd, between) {
  const program = `const { SCADomain } = await import(process.argv[1]);
    async function attempt() {
      try {
        const domain = await SCADomain.newInstance("test.composite");
        return await domain.getService("A").answer().finally(() => domain.close());
      } catch (error) {
        return error.problems ?? error.message;
      }
    }
    console.log(JSON.stringify(${between ? `[await attempt(), (${between}, await attempt())]` : "await attempt()"}));`;
  const entry = pathToFileURL(join(pienza, "dist/runtime/index.js")).href;
  return JSON.parse(node(cwd, "--input-type=module", "-e", program, entry).stdout);
}

/** An application with a Ruby that Pienza has never seen. */
function withOtherRuby(version) {
  const folder = application("a.rb");
  write(join(folder, "node_modules", RUBY.package), {
    "package.json": JSON.stringify({ version }),
    [RUBY_BINARY]: "\0asm",
  });
  return folder;
}

beforeAll(() => {
  for (const part of ["dist", "META-INF", "package.json"])
    cpSync(part, join(pienza, part), { recursive: true });
  const isEngine = (name) => [RUBY, PYODIDE, QUICKJS].some((engine) => engine.package.split("/")[0] === name);
  linkPackages(
    pienza,
    readdirSync("node_modules").filter((name) => !isEngine(name) && !name.startsWith(".")),
  );
});
afterAll(() => rmSync(root, { recursive: true }));

test("without Ruby, the problem gives the install command", () => {
  expect(runIn(application("a.rb"))).toMatchObject([
    { messageId: "ScriptEngineMissing", line: 3, remedy: `Run: ${INSTALL_RUBY}` },
  ]);
});

test("Ruby is found in the application's working folder", () => {
  const folder = application("a.rb");
  linkPackages(folder, [RUBY.package]);
  expect(runIn(folder)).toBe(42);
});

test("an unknown version of Ruby is refused at the start, and by pienza check", () => {
  const folder = withOtherRuby("2.99.0");
  const cause = `${RUBY.package} 2.99.0 is installed, but Pienza patches this engine and knows only`;
  expect(runIn(folder)).toMatchObject([
    {
      messageId: "ScriptEngineMissing",
      line: 3,
      message: expect.stringContaining(cause),
      remedy: expect.stringContaining(INSTALL_RUBY),
    },
  ]);
  const { status, stdout, stderr } = checkIn(folder);
  expect(status).toBe(1);
  for (const part of ["ScriptEngineMissing", cause, INSTALL_RUBY]) expect(stdout + stderr).toContain(part);
});

test("a damaged Ruby is refused, and runs in the same process once it is mended", () => {
  const paths = [resolve("node_modules"), "node_modules"].map((base) =>
    join(base, RUBY.package, RUBY_BINARY),
  );
  const mend = `(await import("node:fs")).copyFileSync(...${JSON.stringify(paths)})`;
  const [problems, answer] = runIn(withOtherRuby(RUBY.builds[0].version), mend);
  expect(problems).toMatchObject([
    {
      messageId: "ScriptEngineMissing",
      message: expect.stringContaining("its ruby+stdlib.wasm differs from the published one"),
      remedy: expect.stringMatching(/^Delete .*wasm-wasi, then run: npm install /),
    },
  ]);
  expect(answer).toBe(42);
});

test.each([
  ["emscripten-module.wasm", "dist", QUICKJS, "a.js"],
  ["pyodide.asm.wasm", ".", PYODIDE, "a.py"],
  ["pyodide.asm.mjs", ".", PYODIDE, "a.py"],
  ["python_stdlib.zip", ".", PYODIDE, "a.py"],
])("a changed %s is refused", (file, subfolder, engine, script) => {
  const installed = join(pienza, "node_modules", engine.package);
  cpSync(join("node_modules", engine.package), installed, { recursive: true });
  appendFileSync(join(installed, subfolder, file), " ");
  expect(runIn(application(script))).toMatchObject([
    {
      messageId: "ComponentLoadFailed",
      message: expect.stringContaining(`its ${file} differs from the published one`),
      remedy: expect.stringContaining(`npm install ${engine.package}@${engine.builds[0].version}`),
    },
  ]);
});
