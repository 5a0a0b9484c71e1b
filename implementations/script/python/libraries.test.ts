import { rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { check } from "../../../dist/runtime/core/domain/check.js";
import { folder, zip } from "../../../runtime/core/contribution/files.fixture.js";
import { component, rejection, source } from "../../../test/support/domain.js";
import { importedNames } from "./library/imports.js";

const FILES = {
  "app/a.py": `import os, helper, wide, calendar, shapes.square
from importlib import metadata
import boxed, needy
def run(code): return eval(code)
def fail(): helper.fail()
def native(): import fast
import rates
def note(): return open(os.path.join(os.path.dirname(__file__), "note.txt")).read()`,
  "app/note.txt": "note",
  "lib/rates.py": `from pathlib import Path
FILE = Path(__file__).parent / ".." / "data" / "rates.csv"`,
  "data/rates.csv": "1,2",
  "data/unnamed.csv": "",
  "wheels/torn-1-py3-none-any.whl": "no zip",
  "app/helper.py": "from boxed import boom\r\ndef fail():\r\n    boom()\r\n",
  "app/wide.py": Buffer.from("\uFEFFWORD = 'é'", "utf16le"),
  "app/calendar.py": "raise ValueError",
  "unused.py": "",
  "vendor/shapes/__init__.py": "",
  "vendor/shapes/square.py": `from pathlib import Path
from importlib.resources import files
SIDES = [(Path(__file__).parent / "sides.txt").read_text(), (files("shapes") / "sides.txt").read_text()]`,
  "vendor/shapes/sides.txt": "4",
  "vendor/unnamed.py": Buffer.from("\uFEFFWORD = 'è'", "utf16le"),
  "vendor/gem/lib/gem.rb": "",
  "vendor/needy.py": "from by_hand import NUMBER",
  "lib/by_hand.py": "NUMBER = 7",
  "lib/pipped/data.txt": "data",
  "lib/pipped-3.dist-info/RECORD": "pipped/data.txt,sha256=x,4\r\n../unused.py,,\r\n",
  "wheels/bad-1-py3-none-any.whl": zip({ "bad.py": "1" }, { "bad.py": { checksum: 1 } }),
  "wheels/moved-1-py3-none-any.whl": zip({ "moved-1.data/purelib/moved.py": "" }),
  "wheels/boxed-1.2-py3-none-any.whl": zip({
    "boxed/__init__.py": "def boom(): raise KeyError(1)",
    "boxed-1.2.dist-info/METADATA": "Name: boxed\nVersion: 1.2\n",
    "boxed-1.2.dist-info/entry_points.txt": "[boxed.plugins]\nloud = boxed:boom\n",
  }),
  "wheels/fast-1-cp314-cp314-linux_x86_64.whl": zip({
    "fast/__init__.py": "from . import _core",
    "fast/_core.cpython-314-x86_64-linux-gnu.so": "",
    "sturdy.abi3.so": "",
    "sturdy.py": "KIND = 'pure'",
  }),
};
const untrusted = (limits = {}) => ({ trust: "untrusted" as const, limits });
const contribution = (files) => source([component("A", "app/a.py")], files);

let domain, python;

beforeAll(async () => {
  domain = await SCADomain.newInstance(source([]));
  const archive = zip(contribution(FILES).files);
  python = (await domain.addContribution(archive, untrusted({ fileCount: 2 }))).getService("A");
}, 120_000);
afterAll(() => domain.close());

test.each([
  ["shapes.square.SIDES", ["4", "4"]],
  ["wide.WORD", "é"],
  ["calendar.isleap(2024)", true],
  ["metadata.version('boxed')", "1.2"],
  ["[each.load().__name__ for each in metadata.entry_points(group='boxed.plugins')]", ["boom"]],
  ["[note(), rates.FILE.read_text()]", ["note", "1,2"]],
  ["os.listdir('/contribution/data')", ["rates.csv"]],
  ["os.path.exists('/contribution/unused.py')", false],
  ["os.listdir('/contribution/vendor')", ["needy.py", "shapes", "unnamed.py"]],
  ["__import__('un' + 'named').WORD", "è"],
  ["needy.NUMBER", 7],
  [
    "__import__('pkgutil').resolve_name('importlib.resources:files')('pipped').joinpath('data.txt').read_text()",
    "data",
  ],
  ["__import__('moved').__name__", "moved"],
  ["__import__('sturdy').KIND", "pure"],
  [
    "str(__import__('datetime').datetime(2026, 7, 1, tzinfo=__import__('zoneinfo').ZoneInfo('Europe/Rome')))",
    "2026-07-01 00:00:00+02:00",
  ],
  ["'Asia/Tokyo' in __import__('zoneinfo').available_timezones()", true],
])("%s", async (code, value) => {
  expect(await python.run(code)).toEqual(value);
});

test("the library leaves the script its own quota, and no more", async () => {
  await python.run("[open(name, 'w').close() for name in 'ab']");
  expect((await rejection(python.run("open('c', 'w')"))).name).toBe("OSError");
});

test.each([
  "rates.FILE.write_text('')",
  "rates.FILE.unlink()",
  "rates.FILE.chmod(0o777)",
  "os.mkdir('/usr/share/zoneinfo/a')",
])("%s is refused", async (code) => {
  expect((await rejection(python.run(code))).name).toBe("PermissionError");
});

test("a file that was left out comes with what to do", async () => {
  expect((await rejection(python.run("open('/contribution/unused.py')"))).remedy).toContain("write its name");
});

test("tracebacks name the user's files", async () => {
  expect((await rejection(python.fail())).stack).toContain(
    "boom (wheels/boxed-1.2-py3-none-any.whl/boxed/__init__.py:1)\n    at fail (app/helper.py:3)\n    at fail (app/a.py:5)",
  );
});

test("native code is explained", async () => {
  expect((await rejection(python.native())).message).toMatch(
    /fast._core is native code.*pienza add fast==1.*--platform pyemscripten_2026_0_wasm32.* fast==1.*pure-Python/,
  );
});

test("a damaged file is named when it is opened", async () => {
  // More often than there are descriptors.
  await python.run("exec('for _ in range(300):\\n try: import bad\\n except OSError: pass')");
  expect(await rejection(python.run("__import__('bad')"))).toMatchObject({
    message: expect.stringContaining("bad-1-py3-none-any.whl/bad.py"),
    remedy: expect.stringContaining("damaged"),
  });
});

test("a package is read when it is first opened, once for all sandboxes, and never in a changed form", async () => {
  const script = "import importlib\ndef value(name): return importlib.import_module(name).VALUE";
  const root = folder(
    source([component("A", "a.py"), component("B", "a.py")], {
      "a.py": script,
      "plugins/own.py": "VALUE = 0",
      "vendor/large/table.py": `VALUE = 1${" ".repeat(6000)}`,
      "vendor/large/edited.py": "VALUE = 2",
      "vendor/large/linked.py": "VALUE = 3",
      "vendor/large-1.dist-info/RECORD": "",
    }).files,
  );
  const outside = folder({ "secret.py": "VALUE = 4" });
  const tenant = await domain.addContribution(root, untrusted({ sourceSize: 5000 }));
  const [first, second] = [tenant.getService("A"), tenant.getService("B")];
  expect([await first.value("plugins.own"), await first.value("large.table")]).toEqual([0, 1]);

  rmSync(join(root, "vendor/large/table.py"));
  writeFileSync(join(root, "vendor/large/edited.py"), "VALUE = 22");
  rmSync(join(root, "vendor/large/linked.py"));
  symlinkSync(join(outside, "secret.py"), join(root, "vendor/large/linked.py"));
  expect(await second.value("large.table")).toBe(1);
  for (const name of ["large.edited", "large.linked"])
    expect((await rejection(second.value(name))).remedy).toContain("has changed since");

  expect(
    (
      await rejection(
        domain
          .addContribution(root, untrusted())
          .then((again) => again.getService("A").value("large.linked")),
      )
    ).remedy,
  ).toContain("not readable");
  writeFileSync(join(root, "a.py"), "import large");
  expect((await rejection(domain.addContribution(root, untrusted()))).message).toContain("leads out");
  await tenant.remove();
}, 60_000);

test.each([false, true])(
  "a small package that is imported by name outlasts its folder (process: %s)",
  async (process) => {
    const files = {
      "app/a.py":
        "def value():\n    import small, importlib.metadata as m\n    return [small.VALUE, m.version('small')]",
      "vendor/small/__init__.py": "from other import VALUE",
      "vendor/other.py": "VALUE = 1",
      "vendor/small-2.dist-info/METADATA": "Name: small\nVersion: 2\n",
    };
    const root = folder(contribution(files).files);
    await using tenant = await domain.addContribution(root, { ...untrusted(), process });
    rmSync(root, { recursive: true });
    expect(await tenant.getService("A").value()).toEqual([1, "2"]);
  },
);

test.each([
  { "fast-2.1-cp39-abi3-pyodide_2024_0_wasm32.whl": zip({ "fast.abi3.so": "\0asm" }) },
  {
    "vendor/fast.abi3.so": "\0asm",
    "vendor/fast-2.1.dist-info/WHEEL": "Tag: cp39-abi3-pyodide_2024_0_wasm32\r\n",
    "vendor/fast-2.1.dist-info/RECORD": "fast.abi3.so,,\r\n",
  },
])("a wheel for another platform gets a problem with the command (%#)", async (files) => {
  const given = contribution({ "app/a.py": "import fast", ...files });
  expect((await check(given, { skipsStart: true })).problems).toMatchObject([
    {
      messageId: "WheelForAnotherPlatform",
      message: expect.stringContaining("pyodide_2024_0_wasm32"),
      remedy: expect.stringContaining(
        "--platform pyemscripten_2026_0_wasm32 --python-version 3.14 --only-binary :all: fast==2.1",
      ),
    },
  ]);
});

test("a way to the browser is not taken for a package that could be added", async () => {
  expect((await rejection(python.run("__import__('js')"))).remedy).toContain("no way to JavaScript");
});

test("a missing module comes with what to do", async () => {
  expect((await rejection(python.run("__import__('absent')"))).remedy).toMatch(
    /torn-1-py3-none-any.whl" cannot be used.*again.*in the contribution with "pienza add/,
  );
});

test("a neighbour's syntax error is reported in that file", async () => {
  const root = folder(contribution({ "app/a.py": "import helper", "helper.py": "\ndef (" }).files);
  expect((await rejection(SCADomain.newInstance(root))).problems).toMatchObject([
    { messageId: "SyntaxError", file: expect.stringMatching(/helper\.py$/), line: 2 },
  ]);
}, 60_000);

test("check finds it too, and runs nothing", async () => {
  const files = {
    "app/a.py": "import calendar, old\nraise KeyError\ndef later():\n    from shop import cart",
    "app/calendar.py": "def (",
    "vendor/old/__init__.py": "if False:\n    from . import two",
    "vendor/old/two.py": "print 2",
    "shop/__init__.py": "raise KeyError",
    "shop/cart.py": "from .parts.tax import rate",
    "shop/parts/tax.py": "\nreturn 1",
    "shop/template.py": "{{ name }} = {%",
  };
  expect((await check(contribution(files))).problems).toMatchObject([
    { messageId: "SyntaxError", file: "shop/parts/tax.py", line: 2 },
  ]);
  expect((await check(contribution({ ...files, "shop/parts/tax.py": "" }))).problems).toEqual([]);
}, 60_000);

test.each([
  ["import json", "warning"],
  ["import torn", "error"],
])("with a corrupt wheel, %s gets a problem that names it", async (text, severity) => {
  const files = { "app/a.py": text, "python_torn-1-py3-none-any.whl": "no zip" };
  expect((await check(contribution(files), { skipsStart: true })).problems).toMatchObject([
    { severity, message: expect.stringContaining("python_torn-1"), remedy: expect.stringContaining("again") },
  ]);
});

const large = zip({ "b.py": " ".repeat(6000) });

test.each([
  [{ "b.py": " ".repeat(6000) }, { sourceSize: 5000 }, "limits.sourceSize"],
  [{ "b.whl": large }, { archiveSize: 5000 }, "limits.archiveSize"],
  [{ "b.whl": large, "c.whl": large }, { archiveSize: 10_000 }, "limits.archiveSize"],
  [
    { "b.py": "open(__file__ + '/c.txt')", "c.txt": " ".repeat(6000) },
    { sourceSize: 5000 },
    "limits.sourceSize",
  ],
  [{ "c.whl": "", "d.whl": "", "e.whl": "", "f.whl": "" }, {}, '"f.whl" cannot be used'],
  [{ "b.whl": "no zip" }, {}, '"b.whl" cannot be used'],
  [{ "b.whl": zip({ "../b.py": "" }) }, {}, "leads out"],
])("a library that cannot be taken is refused (%#)", async (files, limits, message) => {
  const given = contribution({ "app/a.py": "import b", ...files });
  expect((await rejection(domain.addContribution(given, untrusted(limits)))).message).toContain(message);
});

test("imports are found in each form", () => {
  const text =
    "import a.x as y, \\\n b\nif 1: from c.d import e; import f\nfrom . import g\nimport_module('h.i')";
  expect([...importedNames(text)]).toEqual(["a", "b", "c", "f", "h"]);
});
