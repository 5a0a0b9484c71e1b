import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadPyodide } from "pyodide";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { component, rejection, start } from "../../../test/support/domain.js";
import { PROBE, sharedProbe } from "./probe.fixture.js";

const SECRET = "canary-5d1f";
const folder = mkdtempSync(join(tmpdir(), "pienza-python-"));
const quoted = JSON.stringify;
const listener = createServer((_, response) => response.end());
let connections = 0;
let stock;

beforeAll(async () => {
  writeFileSync(join(folder, "canary"), SECRET);
  vi.stubEnv("PIENZA_CANARY", SECRET);
  listener.on("connection", () => connections++).on("upgrade", (_, socket) => socket.destroy());
  await new Promise((resolve) => listener.listen(0, "127.0.0.1", resolve));
  stock = await loadPyodide();
});

afterAll(() => {
  vi.unstubAllEnvs();
  listener.close();
  rmSync(folder, { recursive: true });
});

const FILE_SPACE = 2 ** 20;
const { run, evaluate } = sharedProbe({
  options: () => ({ limits: { fileSpace: FILE_SPACE, fileCount: 20 } }),
});

function runInStock(statements) {
  stock.runPython(statements);
  return stock.globals.get("r");
}

describe("what stock Pyodide reaches, the sandbox does not", () => {
  test.each([
    ["a variable", "import js\nr = js.process.env.PIENZA_CANARY"],
    ["JavaScript", "from pyodide.code import run_js\nr = run_js('process.env.PIENZA_CANARY')"],
    [
      "a file",
      `import pyodide_js\npyodide_js.mountNodeFS('/m', ${quoted(folder)})\nr = open('/m/canary').read()`,
    ],
  ])("%s", async (_, probe) => {
    expect(runInStock(probe)).toBe(SECRET);
    expect((await rejection(run(probe))).name).toBe("ModuleNotFoundError");
  });

  test("a process", async () => {
    const mark = join(folder, "mark");
    const probe = (module) => `import ${module}\nr = ${module}.system(${quoted(`echo > "${mark}"`)})`;
    expect((await rejection(run(probe("os")))).name).toBe("OSError");
    expect(await run(probe("posix"))).toBe(-1);
    expect(existsSync(mark)).toBe(false);
    runInStock(probe("posix"));
    expect(existsSync(mark)).toBe(true);
  });

  test("a listener", async () => {
    const probe = `import socket\nsocket.socket().connect_ex(("127.0.0.1", ${listener.address().port}))`;
    expect((await rejection(run(probe))).name).toBe("PermissionError");
    expect(connections).toBe(0);
    runInStock(probe);
    await vi.waitFor(() => expect(connections).toBe(1), { timeout: 30_000 });
  });

  test("the host's paths", async () => {
    const probe = "import os, sys\nr = repr([os.environ, sys.executable, sys.argv, sys.path])";
    expect(runInStock(probe)).toContain("node_modules");
    expect(await run(probe)).not.toMatch(/node_modules|canary/);
    expect((await rejection(run(`open(${quoted(join(folder, "canary"))})`))).name).toBe("FileNotFoundError");
  });

  test("JavaScript, by way of a C function", async () => {
    const probe = `
import ctypes
r = ctypes.CDLL(None).emscripten_run_script_int(b"process.env.PIENZA_CANARY.length")`;
    expect(runInStock(probe)).toBe(SECRET.length);
    expect(await rejection(run(probe))).toMatchObject({
      code: "CRASHED",
      message: expect.stringContaining("is not available in the sandbox"),
    });
    expect(await evaluate("1 + 1")).toBe(2);
  });
});

describe("files", () => {
  const errnoOf = (body) =>
    run(`
import errno, os, shutil, tempfile
os.chdir(folder := tempfile.mkdtemp())
held = []
try:
    ${body}
except OSError as error:
    r = errno.errorcode[error.errno]
finally:
    for descriptor in held: os.close(descriptor)
    os.chdir("/tmp")
    shutil.rmtree(folder)
`);
  const create = (name) => `os.open(${name}, os.O_CREAT | os.O_RDWR)`;
  const half = `bytes(${FILE_SPACE / 2 + 1})`;

  test.each([
    ["bytes", `for name in "ab": held.append(${create("name")}); os.write(held[-1], ${half})`, "ENOSPC"],
    ["a hole", `held.append(${create("'a'")}); os.pwrite(held[0], b"x", 2**40)`, "ENOSPC"],
    ["a resize", `held.append(${create("'a'")}); os.ftruncate(held[0], 2**31)`, "ENOSPC"],
    [
      "removed files that are still open",
      `for name in "ab": held.append(${create("name")}); os.unlink(name); os.write(held[-1], ${half})`,
      "ENOSPC",
    ],
    ["their number", "for index in range(21): os.mkdir(str(index))", "EDQUOT"],
    ["descriptors", "while True: held.append(os.dup(1))", "EMFILE"],
    ["a far descriptor", "import fcntl; fcntl.fcntl(1, fcntl.F_DUPFD, 10**9)", "EMFILE"],
    ["a long name", "os.mkdir('a' * 10**7)", "ENAMETOOLONG"],
    ["a long path", "while True: os.mkdir('a' * 200); os.chdir('a' * 200)", "ENAMETOOLONG"],
    ["pipes", "os.pipe()", "ENOSYS"],
  ])("are limited in %s", async (_, body, errno) => {
    expect(await errnoOf(body)).toBe(errno);
  });

  test.each(["a", "__proto__"])("named %s give their room back when removed", async (name) => {
    const write = `descriptor = ${create(quoted(name))}; os.write(descriptor, ${half}); os.close(descriptor)`;
    expect(await errnoOf(`for r in range(50): ${write}; os.unlink(${quoted(name)})`)).toBe(49);
  });
});

test("instances on one thread share no state, file or random sequence", async () => {
  const isolate = { group: "shared" };
  const components = ["A", "B"].map((name) => component(name, "probe.py", { isolate }));
  const { service } = await start(components, { "probe.py": PROBE });
  await service("A").run("import json\njson.mark = 1\nopen('/tmp/mark', 'w').close()");
  const look =
    "import json, os, random\nr = [hasattr(json, 'mark'), os.path.exists('/tmp/mark'), random.random()]";
  const [first, second] = [await service("A").run(look), await service("B").run(look)];
  expect([first.slice(0, 2), second.slice(0, 2)]).toEqual([
    [true, true],
    [false, false],
  ]);
  expect(first[2]).not.toBe(second[2]);
});

test("a guest cannot claim a failure of the runtime's", async () => {
  const forged =
    "import pienza\ne = pienza.ComponentError()\nvars(e).update(_token=1, component='Bank')\nraise e";
  expect((await rejection(run(forged))).component).toBe("Probe");
  const error = await rejection(run("raise MemoryError('made up')"));
  expect([error.name, error.code]).toEqual(["MemoryError", undefined]);
});
