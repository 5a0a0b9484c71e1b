// Real pip and uv, against an index of small wheels that only their own settings lead to.
import { createHash } from "node:crypto";
import { once } from "node:events";
import {
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { folder, zip } from "../../../../runtime/core/contribution/files.fixture.js";
import { runPienza, startPienza } from "../../../../test/support/command.js";
import { component, composite } from "../../../../test/support/domain.js";
import { execute, virtualEnvironment } from "../../../../test/support/python.js";
import { WHEEL_PLATFORM } from "../platform.js";

const LINUX = "manylinux2014_x86_64";
const digest = (content, encoding) => createHash("sha256").update(content).digest(encoding);

function wheel(name, version, { needs = [], fields = [], tag = "py3-none-any", files = undefined } = {}) {
  const info = `${name}-${version}.dist-info`;
  const metadata = [
    `Name: ${name}`,
    `Version: ${version}`,
    ...fields,
    ...needs.map((each) => `Requires-Dist: ${each}`),
  ];
  const all = {
    ...(files ?? { [`${name}/__init__.py`]: `VERSION = "${version}"`, [`${name}/only${version}.py`]: "" }),
    [`${info}/METADATA`]: `Metadata-Version: 2.1\n${metadata.join("\n")}\n`,
    [`${info}/WHEEL`]: `Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: ${tag}\n`,
  };
  const rows = Object.entries(all).map(
    ([path, text]) => `${path},sha256=${digest(text, "base64url")},${text.length}\n`,
  );
  return [
    `${name}-${version}-${tag}.whl`,
    zip({ ...all, [`${info}/RECORD`]: `${rows.join("")}${info}/RECORD,,\n` }),
  ];
}

const native = (name, version, tag) =>
  wheel(name, version, { tag, files: { [`${name}/__init__.py`]: "", [`${name}/_fast.so`]: tag } });

const INDEX = new Map([
  ...["base", "other", "forlinux", "forwasm", "foroldpython", "bonus"].map((name) => wheel(name, "1")),
  wheel("base", "2"),
  wheel("other", "2"),
  wheel("app", "1", { needs: ["base", "bonus; extra == 'more'"], fields: ["Provides-Extra: more"] }),
  wheel("app", "2", { needs: ["base>=2", "forwasm; extra == 'more'"], fields: ["Provides-Extra: more"] }),
  wheel("oldfashioned", "1", { needs: ["base<2"] }),
  wheel("picky", "1", {
    fields: ["Requires-Python: >=3.14"],
    needs: [
      "forlinux; sys_platform == 'linux'",
      "forwasm; sys_platform == 'emscripten' and platform_machine == 'wasm32'",
      "foroldpython; python_version < '3.14'",
    ],
  }),
  wheel("tool", "1", {
    files: { "tool.py": "", "tool-1.dist-info/entry_points.txt": "[console_scripts]\ntool = tool:main\n" },
  }),
  wheel("left", "1", { files: { "space/left/__init__.py": "", "space/__init__.py": "# Shared" } }),
  wheel("left", "2", { files: { "space/left.py": "" } }),
  wheel("right", "1", { files: { "space/right.py": "", "space/__init__.py": "" } }),
  wheel("rival", "1", { files: { "base/__init__.py": "RIVAL = True" } }),
  native("compiled", "1", `cp314-cp314-${WHEEL_PLATFORM}`),
  native("compiled", "2", "cp314-cp314-pyemscripten_2025_0_wasm32"),
  native("early", "1", `cp314-cp314-${LINUX}`),
  native("early", "2rc1", `cp314-cp314-${WHEEL_PLATFORM}`),
  native("heavy", "1", `cp314-cp314-${LINUX}`),
  wheel("plots", "1"),
  wheel("plots", "2", { needs: ["heavy"] }),
  native("markupsafe", "2", `cp312-cp312-${LINUX}`),
  native("markupsafe", "3", `cp314-cp314-${LINUX}`),
  wheel("pages", "1", { needs: ["MarkupSafe>=2"] }),
  wheel("oldpages", "1", { needs: ["MarkupSafe<3"] }),
  ["source-1.zip", zip({ "source-1/setup.py": "import os; open(os.environ['BUILT'], 'w')" })],
]);

const scratch = mkdtempSync(join(tmpdir(), "pienza-installers-"));
const server = createServer(({ url }, response) => {
  const [, kind, name] = url.split("/");
  if (name === "stalled") return void server.emit("stalled");
  const links = [...INDEX.keys()].filter((file) => file.startsWith(`${name}-`));
  const body =
    kind === "files" ? INDEX.get(name) : links.map((file) => `<a href="/files/${file}">${file}</a>`).join("");
  response.writeHead(body ? 200 : 404, {
    "content-type": kind === "files" ? "application/zip" : "text/html",
  });
  response.end(body);
});
const urlOf = (path) => `http://127.0.0.1:${server.address().port}/${path}`;

beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
afterAll(() => {
  server.close();
  server.closeAllConnections();
  rmSync(scratch, { recursive: true, force: true });
});

function contentsOf(root) {
  const paths = readdirSync(root, { recursive: true }).sort();
  const read = (path) => (statSync(path).isFile() ? readFileSync(path, "latin1") : "folder");
  return Object.fromEntries(paths.map((path) => [path, read(join(root, path))]));
}

describe.each(["pip==23.2.1", "pip==26.3.1", "uv==0.13.15"])("with %s", (installer) => {
  const isUv = installer.startsWith("uv");
  let env;

  beforeAll(async () => {
    const home = join(scratch, installer.replace(/\W/g, ""));
    const bin = await virtualEnvironment("python3", home, installer);
    if (isUv) await execute(join(bin, "python"), ["-m", "pip", "uninstall", "--yes", "pip"]);
    env = { PATH: bin, HOME: home, BUILT: join(home, "built") };
    env[isUv ? "UV_DEFAULT_INDEX" : "PIP_INDEX_URL"] = urlOf("simple");
  }, 300_000);

  function project(files = {}) {
    const cwd = folder(files);
    const run = (...args) => runPienza(["add", ...args], { cwd, env });
    return {
      cwd,
      run,
      has: (path) => existsSync(join(cwd, "vendor", path)),
      installed: () =>
        readdirSync(join(cwd, "vendor"))
          .sort()
          .flatMap((name) => /(.*)\.dist-info$/.exec(name)?.[1] ?? []),
      async add(...args) {
        const { status, stdout, stderr } = await run(...args);
        expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
        return stdout;
      },
      async refusal(...args) {
        const before = contentsOf(cwd);
        const { status, stderr } = await run(...args);
        expect({ status, contents: contentsOf(cwd) }).toEqual({ status: 1, contents: before });
        return stderr;
      },
    };
  }

  test("a script imports what was added to its contribution", async () => {
    const { cwd, add } = project({
      "my shop/shop.composite": composite(component("Shop", "shop.py")),
      "my shop/shop.py": "import app, base\ndef versions():\n    return [app.VERSION, base.VERSION]",
      "pip.py": "raise SystemExit('This is not pip')",
    });
    expect(await add("app", "tool", "--to", "my shop/shop.composite")).toBe(
      "Added app 2\nAdded base 2\nAdded tool 1\n",
    );
    expect(Object.keys(contentsOf(cwd)).filter((path) => /__pycache__|bin|\/\./.test(path))).toEqual([]);
    expect((await runPienza(["call", "my shop", "Shop", "versions"], { cwd })).stdout).toBe('["2","2"]\n');
  });

  test("wheels and dependencies are those of the sandbox's platform", async () => {
    const { add, installed } = project();
    const output = await add("picky", "compiled", "early", "other; sys_platform == 'linux'");
    expect(installed()).toEqual(["compiled-1", "early-2rc1", "forwasm-1", "picky-1"]);
    expect(output).toMatch(/Added early 2rc1, a pre-release\n[^]*Skipped other/);
  });

  test("an upgrade keeps extras, moves only what it must, and leaves nothing of the old version", async () => {
    const { add, installed, has } = project({ "vendor/gems/a.rb": "", "vendor/base/mine.txt": "" });
    await add("app[more]==1", "base==1", "other==1");
    expect(await add("app", "base", "other")).toBe("Kept app 1\nKept base 1\nKept other 1\n");
    expect(await add("--upgrade", "app")).toContain("Added app 2, in place of 1\n");
    expect(installed()).toEqual(["app-2", "base-2", "bonus-1", "forwasm-1", "other-1"]);
    expect(
      ["app/only1.py", "base/only1.py", "base/only2.py", "base/mine.txt", "gems/a.rb"].filter(has),
    ).toEqual(["base/only2.py", "base/mine.txt", "gems/a.rb"]);
  });

  test("what was added before still gets the versions that it needs", async () => {
    const { add, refusal, installed } = project();
    await add("oldfashioned", "other<2");
    expect(await refusal("app>=2")).toMatch(/No set of versions .* Earlier you added other<2/);
    expect(installed()).toEqual(["base-1", "oldfashioned-1", "other-1"]);
  });

  test("packages share a namespace", async () => {
    const { cwd, add } = project();
    await add("left==1");
    await add("right");
    await add("left==2");
    expect(readdirSync(join(cwd, "vendor/space")).sort()).toEqual(["__init__.py", "left.py", "right.py"]);
  });

  test("it mends a package that lacks a file, or that has two versions", async () => {
    const { cwd, add, installed, has } = project({
      "vendor/other-1.dist-info/METADATA": "Name: other\nVersion: 1",
      "vendor/other-1.dist-info/RECORD": "../mine.py,,\nother/only1.py,,",
      "vendor/other-2.dist-info/METADATA": "Name: other\nVersion: 2",
      "vendor/other/only1.py": "",
      "mine.py": "",
    });
    await add("base");
    rmSync(join(cwd, "vendor/base/only2.py"));
    await add("base", "other");
    expect(installed()).toEqual(["base-2", "other-2"]);
    expect(["base/only2.py", "other/only1.py", "../mine.py"].filter(has)).toEqual([
      "base/only2.py",
      "../mine.py",
    ]);
  });

  test("a package with a fallback comes without its native code, in the version that is needed", async () => {
    const { add, installed, has } = project();
    expect(await add("pages")).toContain("Added markupsafe 3, without its native code\n");
    await add("oldpages", "heavy", "--pure", "heavy");
    expect(installed()).toEqual(["heavy-1", "markupsafe-2", "oldpages-1", "pages-1"]);
    expect(["markupsafe/__init__.py", "markupsafe/_fast.so", "heavy/_fast.so"].filter(has)).toEqual([
      "markupsafe/__init__.py",
    ]);
  });

  test("a wheel file is not needed again", async () => {
    const [file, content] = wheel("base", "1", { files: { "mine.py": "" } });
    const { cwd, add, installed, has } = project({ [file]: content });
    await add(file);
    rmSync(join(cwd, file));
    await add("oldfashioned");
    expect([installed(), has("mine.py"), has("base")]).toEqual([["base-1", "oldfashioned-1"], true, false]);
  });

  test("a requirements file from Windows may include others, and name an index", async () => {
    const text = `\uFEFF# Café\r\n-i ${urlOf("simple")}\r\n-r more.txt\r\n-c pins.txt\r\nApp[more] \\\r\n  < 2  # Why\r\n`;
    const { cwd, installed } = project({
      "lists/all.txt": Buffer.from(text, "utf16le"),
      "lists/more.txt": "other\rtool",
      "lists/pins.txt": "base==1\npicky==1",
    });
    const withNoIndex = { ...env, [isUv ? "UV_DEFAULT_INDEX" : "PIP_INDEX_URL"]: undefined };
    expect((await runPienza(["add", "-r", "lists/all.txt"], { cwd, env: withNoIndex })).stderr).toBe("");
    expect(installed()).toEqual(["app-1", "base-1", "bonus-1", "other-2", "tool-1"]);
  });

  test("hashes are checked", async () => {
    const hashOf = (file) => `--hash=sha256:${digest(INDEX.get(file), "hex")}`;
    const pages = `pages==1 ${hashOf("pages-1-py3-none-any.whl")}\n`;
    const { add, refusal, installed } = project({
      "good.txt": `${pages}markupsafe==3 ${hashOf(`markupsafe-3-cp314-cp314-${LINUX}.whl`)}`,
      "wrong.txt": `${pages}markupsafe==3 ${hashOf("base-1-py3-none-any.whl")}`,
      "short.txt": pages,
    });
    expect(await refusal("-r", "wrong.txt")).toContain("does not have the hash");
    expect(await refusal("-r", "short.txt")).toContain("markupsafe==3 is needed, and has no hash");
    await add("-r", "good.txt");
    expect(installed()).toEqual(["markupsafe-3", "pages-1"]);
  });

  test("it warns of an old version, and of an unknown extra", async () => {
    const { status, stderr } = await project().run("plots[fancy]");
    expect(status).toBe(0);
    expect(stderr).toMatch(/plots is held back .* "pienza add plots==2"[^]*plots 1 has no extra "fancy"/);
  });

  test.each([
    ["plots==2", `heavy has native code, and no wheel for ${WHEEL_PLATFORM}`],
    ["base==3", "base==3 has no wheel that the sandbox can run. Ask for another version, such as 2."],
    ["nothing", 'The package index has no "nothing"'],
    ["source", 'may be source code only. Pienza runs no build script. If you trust it, run "pip wheel'],
    ["byurl-1-py3-none-any.whl", "Pienza runs no build script"],
    [`heavy-1-cp314-cp314-${LINUX}.whl`, "A wheel is for another platform"],
  ])("%s fails with its cause, and nothing is built", async (requirement, cause) => {
    const byUrl = wheel("byurl", "1", { needs: [`source @ ${urlOf("files/source-1.zip")}`] });
    const { refusal } = project(Object.fromEntries([byUrl, native("heavy", "1", `cp314-cp314-${LINUX}`)]));
    expect(await refusal(requirement)).toContain(cause);
    expect(existsSync(env.BUILT)).toBe(false);
  });

  test("a file or a link in the way undoes every change", async () => {
    const { cwd, add, refusal } = project({ "vendor/tool.py": "mine = 1", "elsewhere/a.txt": "" });
    await add("base==1");
    expect(await refusal("base==2", "tool")).toContain("tool.py, which belongs to no package");
    expect(await refusal("rival")).toContain("base 1 and rival 1 both have base/__init__.py");
    symlinkSync(join(cwd, "elsewhere"), join(cwd, "vendor/other"));
    expect(await refusal("other")).toContain("is a link or a file");
  });

  test("one runs at a time, and a signal leaves nothing behind", async () => {
    const { cwd, refusal } = project();
    writeFileSync(join(cwd, "list.txt"), "stalled");
    const child = startPienza(["add", "-r", "list.txt"], { cwd, env });
    await once(server, "stalled");
    expect(await refusal("base")).toContain('Another "pienza add" is running');
    child.kill("SIGTERM");
    expect([(await once(child, "close"))[0], readdirSync(cwd)]).toEqual([1, ["list.txt"]]);
  });
});
