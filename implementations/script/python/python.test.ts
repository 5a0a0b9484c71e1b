import { pbkdf2Sync, scryptSync } from "node:crypto";
import { describe, expect, test, vi } from "vitest";
import { component, rejection, start } from "../../../test/support/domain.js";
import { PROBE, sharedProbe } from "./probe.fixture.js";

describe("a component", () => {
  const Host = {
    fail(name) {
      const cause = new RangeError("empty shelf");
      throw Object.assign(new Error("none left", { cause }), { name, sku: "A1", when: new Date(9e14) });
    },
  };
  const probe = sharedProbe({
    wiring: { references: { host: "Host", myself: "Probe" }, properties: { region: "EU" } },
    options: () => ({ services: { Host } }),
    script: `
import asyncio, functools, pienza, time
from os import getcwd

class OutOfStock(Exception):
    def __init__(self, sku):
        super().__init__(f"no {sku}")
        self.sku, self.handler, self._secret = sku, print, 1

def order(sku):
    raise OutOfStock(sku) from KeyError("shelf")

@functools.cache
def cached():
    return region

def _private():
    pass

async def countdown(n):
    await asyncio.sleep(0.001)
    return [n, *myself.countdown(n - 1)] if n else await asyncio.gather(asyncio.sleep(0, "done"))

def caught(name):
    try:
        host.fail(name)
    except pienza.ComponentError as e:
        return [type(e).__name__, str(e), e.sku, hasattr(e, "when"), e.cause.name, isinstance(e, ValueError)]

if __name__ == "__main__":
    raise SystemExit("a command line")
`,
  });
  const { run, evaluate } = probe;

  test("offers its own public functions and nothing else", async () => {
    expect(await probe.service.cached()).toBe("EU");
    for (const name of ["getcwd", "print", "OutOfStock", "_private", "region", "host"]) {
      expect((await rejection(probe.service[name]())).code).toBe("NO_SUCH_OPERATION");
    }
    expect((await rejection(probe.service.cachd())).message).toContain('"cached"');
  });

  test("serves a coroutine that calls back into itself", async () => {
    expect(await probe.service.countdown(3)).toEqual([3, 2, 1, "done"]);
    expect(await evaluate("asyncio.run(countdown(1))")).toEqual([1, "done"]);
  });

  test("raises errors with their fields, cause and place", async () => {
    const error = await rejection(probe.service.order("A1"));
    expect({ ...error }).toEqual({ sku: "A1", component: "Probe" });
    expect(error.stack).toBe(
      "OutOfStock: no A1\n    at order (probe.py:19)\n    (fields that cannot cross a wire were left out: handler)",
    );
    expect(error.cause.name).toBe("KeyError");
  });

  test("catches other components' errors, or lets them pass", async () => {
    expect(await probe.service.caught("Gone")).toEqual([
      "Gone",
      "none left",
      "A1",
      false,
      "RangeError",
      false,
    ]);
    expect((await probe.service.caught("ValueError")).at(-1)).toBe(true);
    const passed = await rejection(evaluate("host.fail('Gone')"));
    expect(passed).toMatchObject({
      name: "Gone",
      sku: "A1",
      component: "Host",
      cause: { name: "RangeError" },
    });
    expect((await rejection(evaluate("host.missing()"))).code).toBe("NO_SUCH_OPERATION");
  });

  test("looks at a reference without calling it", async () => {
    expect(await run("import inspect\nr = [str(host), inspect.isawaitable(host)]")).toEqual([
      "<reference host>",
      false,
    ]);
  });

  test.each([
    ["input()", "EOFError"],
    ["exit(3)", "SystemExit"],
    ["def f(): f()\nf()", "RecursionError"],
    ["import json\njson.loads('[' * 10**6)", "RecursionError"],
    ["class Mute(Exception):\n  def __str__(self): raise self\nraise Mute()", "Mute"],
    ["class Rude(Exception):\n  def __str__(self): exit()\nraise Rude()", "Rude"],
    ["raise ValueError(chr(0xd83d) + chr(0xde00))", "ValueError"],
    ["host.fail(**{1: 'Gone'})", "TypeError"],
  ])("survives %j", async (statements, name) => {
    await run("kept = 1");
    expect((await rejection(run(statements))).name).toBe(name);
    expect(await evaluate("kept")).toBe(1);
  });

  test("has the standard library", async () => {
    const results = await run(`
import datetime, gzip, hashlib, sqlite3, tempfile, xml.etree.ElementTree as xml
with tempfile.TemporaryDirectory() as folder:
    db = sqlite3.connect(folder + "/db")
    db.executescript("create table t(a); insert into t values (2), (3)")
    [[total]] = db.execute("select sum(a) from t")
    db.close()
before = time.monotonic()
time.sleep(0.02)
r = [
    total,
    time.monotonic() - before > 0.019,
    hashlib.sha256(b"abc").hexdigest()[:8],
    xml.fromstring(gzip.decompress(gzip.compress(b"<a>b</a>"))).text,
    datetime.datetime.fromtimestamp(0).astimezone().isoformat(),
]`);
    expect(results).toEqual([5, true, "ba7816bf", "b", "1970-01-01T00:00:00+00:00"]);
  });

  test("formats times as glibc does", async () => {
    const format = "%l|%k|%P|%-d|%e|%s|%^a|%#p|%_m|%5d|%-l|%Ey|%%l|%q|%";
    const results = await run(`
import datetime, logging
when = datetime.datetime(2024, 1, 5, 5, 4, 5)
class Clock: strftime = time.strftime
r = [f"{when:${format}}", Clock().strftime("${format}", when.timetuple()), time.strftime("%Z", (2024, 1, 5, 0, 0, 0, 4, 5, 0))]`);
    const expected = " 5| 5|am|5| 5|1704431045|FRI|am| 1|00005|5|24|%l|%q|%";
    expect(results).toEqual([expected, expected, "UTC"]);
  });

  test("derives keys as OpenSSL does, on the host or by itself", async () => {
    const keys = await run(`
from hashlib import pbkdf2_hmac, scrypt
long = b"x" * 70000
r = [pbkdf2_hmac("SHA3-256", b"p", b"s", 9), pbkdf2_hmac("sha1", b"p", long, 9, 45), scrypt(long, salt=b"s", n=16, r=2, p=3)]`);
    const long = "x".repeat(70_000);
    expect(keys.map((key) => Buffer.from(key))).toEqual([
      pbkdf2Sync("p", "s", 9, 32, "sha3-256"),
      pbkdf2Sync("p", long, 9, 45, "sha1"),
      scryptSync(long, "s", 64, { N: 16, r: 2, p: 3 }),
    ]);
  });

  test.each([
    ["pbkdf2_hmac('sha1', 'p', b's', 1)", "a bytes-like object is required"],
    ["pbkdf2_hmac('sha1', b'p', b's', 0)", "iteration value must be greater than 0"],
    ["pbkdf2_hmac('nope', b'p', b's', 1)", "unsupported hash type"],
    ["scrypt(b'p', salt=b's', n=3, r=1, p=1)", "n must be a power of 2"],
    ["scrypt(b'p', salt=b's', n=2**15, r=8, p=1)", "memory limit exceeded"],
    ["scrypt(b'p', salt=b's', n=2**14, r=8, p=64)", "at most 4194304 for scrypt's n * r * p"],
  ])("refuses hashlib.%s", async (call, message) => {
    await expect(run(`import hashlib\nhashlib.${call}`)).rejects.toThrow(message);
  });

  test("counts scrypt's memory as its own, and the host holds to the limits whatever it is asked", async () => {
    const results = await run(`
import hashlib
from pienza._pipe import ask
r = [ask("scrypt", b"", b"", 2**19, 8, 1, 64), ask("pbkdf2", b"", b"", 2**30, 20, "sha1"), ask("source", "../x.py")]
try: hashlib.scrypt(b"", salt=b"", n=2**18, r=8, p=1, maxmem=2**30)
except MemoryError: r.append("no room")`);
    expect(results).toEqual([expect.stringContaining("its memory limit"), null, null, "no room"]);
  });

  test("has a user and no browser, and gives none of Pyodide's advice", async () => {
    const results = await run(`
import getpass, grp, ssl, webbrowser, zoneinfo
r = [getpass.getuser(), grp.getgrgid(0).gr_name, webbrowser.open("about:blank"), ssl.create_default_context().check_hostname]
try: zoneinfo.ZoneInfo("Europe/Pienza")
except zoneinfo.ZoneInfoNotFoundError as error: r += error.args`);
    expect(results).toEqual(["sandbox", "sandbox", false, true, "No time zone found with key Europe/Pienza"]);
  });

  test.each([
    ["pienza.fetch('http://api.test')", "OSError"],
    ["import urllib.request\nurllib.request.urlopen('https://api.test')", "URLError"],
  ])("without a grant, %j says how to get one", async (statements, name) => {
    const message = expect.stringMatching(/fetch failed: .*the option "fetch"/);
    expect(await rejection(run(statements))).toMatchObject({ name, message });
  });

  test("keeps an exception's notes and a group's members, there and back", async () => {
    await run(`
def noted(own=None):
    error = KeyError("k")
    if own: error.notes = own
    error.add_note("first")
    return error
def fail_all():
    group = ExceptionGroup("all", [noted(), ExceptionGroup("inner", [OutOfStock("A1")])])
    group.add_note("outer")
    raise group
def pass_on():
    try: myself.fail_all()
    except ExceptionGroup as group:
        group.add_note("again")
        raise`);
    const error = await rejection(probe.service.pass_on());
    expect(error).toBeInstanceOf(AggregateError);
    expect({ ...error }).toEqual({ notes: ["outer", "again"], component: "Probe" });
    expect(error.errors).toMatchObject([{ notes: ["first"] }, { errors: [{ sku: "A1" }] }]);
    expect(error.stack.match(/Note: \w+/g)).toEqual(["Note: outer", "Note: again"]);
    const caught = await run(`
try: myself.fail_all()
except* KeyError as some: r = [some.__notes__, some.exceptions[0].__notes__]
except* pienza.ComponentError as rest: r.append(rest.exceptions[0].exceptions[0].sku)
own = myself.noted("mine")
r += [own.notes, own.__notes__]`);
    expect(caught).toEqual([["outer"], ["first"], "A1", "mine", ["first"]]);
  });

  test("logs what it prints", async () => {
    await run("import os, sys\nprint('é', 1)\nfor byte in '😀\\n'.encode(): os.write(2, bytes([byte]))");
    await vi.waitFor(() =>
      expect(probe.logs.map(({ stream, text }) => `${stream} ${text}`)).toEqual(["stdout é 1", "stderr 😀"]),
    );
  });
});

test("a deadline stops a guest that catches everything, and spares its thread", async () => {
  // The neighbour waits for the thread while the looper restarts, so only the looper has a short deadline.
  const components = [
    component("Looper", "probe.py", { isolate: { group: "shared", timeout: "500ms" } }),
    component("Neighbour", "probe.py", { isolate: { group: "shared" } }),
  ];
  const { service } = await start(components, { "probe.py": PROBE });
  await service("Neighbour").run("kept = 1");
  const loop = "while True:\n  try:\n    while True: pass\n  except: pass";
  expect((await rejection(service("Looper").run(loop))).code).toBe("TIMEOUT");
  expect(await service("Neighbour").evaluate("kept")).toBe(1);
});

test("memory is capped, and only an uncaught MemoryError costs the state", async () => {
  const { service } = await start([component("A", "probe.py", { isolate: { memory: "64MiB" } })], {
    "probe.py": PROBE,
  });
  const hoard = "held = []\ntry:\n  while True: held.append(bytearray(2**20))\n";
  const megabytes = await service("A").run(`${hoard}except MemoryError:\n  r = len(held)\n  held.clear()`);
  expect(megabytes).toBeGreaterThan(25);
  expect(megabytes).toBeLessThan(64);
  for (const statements of [`${hoard}finally: pass`, "[0] * 2**30"]) {
    expect((await rejection(service("A").run(statements))).code).toBe("MEMORY_LIMIT");
  }
  expect(await service("A").evaluate("'held' in globals()")).toBe(false);
});

test("the memory of discarded instances goes back to the system", async () => {
  const { service } = await start([component("A", "probe.py")], { "probe.py": PROBE });
  const before = process.memoryUsage.rss();
  for (let round = 0; round < 3; round++) {
    expect(await service("A").evaluate("1")).toBe(1);
    const hoard = "held = []\nwhile True: held.append(b'x' * 2**20)";
    expect((await rejection(service("A").run(hoard))).code).toBe("MEMORY_LIMIT");
  }
  await vi.waitFor(() => expect(process.memoryUsage.rss() - before).toBeLessThan(200 * 2 ** 20), 5000);
});

describe("an inline script", () => {
  const inline = (body) =>
    `<component name="A"><implementation.script language="python"><![CDATA[${body}]]></implementation.script></component>`;

  test("may be indented", async () => {
    const { service } = await start([inline('\n# note\n    def text():\n        return """a\nb"""\n  ')]);
    expect(await service("A").text()).toBe("a\nb");
  });

  test.each([
    ["\n    x = 1\n    def (): pass", "SyntaxError", { line: 4, column: 9 }],
    ["\n    x = 1\n\n    1 / 0", "ZeroDivisionError", { line: 5 }],
  ])("that cannot load is reported at its place in the composite", async (body, name, place) => {
    const { problems } = await rejection(start([inline(body)]));
    expect(problems).toMatchObject([
      { file: "test.composite", message: expect.stringContaining(name), ...place },
    ]);
  });
});
