import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { check } from "../../../dist/runtime/core/domain/check.js";
import { folder, zip } from "../../../runtime/core/contribution/files.fixture.js";
import { component, rejection, source } from "../../../test/support/domain.js";
import { importedNames } from "./library/imports.js";

const FILES = {
  "app/a.py": `import os, helper, wide, calendar, shapes.square
from importlib import metadata
import boxed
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
  "wheels/boxed-1.2-py3-none-any.whl": zip({
    "boxed/__init__.py": "def boom(): raise KeyError(1)",
    "boxed-1.2.dist-info/METADATA": "Name: boxed\nVersion: 1.2\n",
    "boxed-1.2.dist-info/entry_points.txt": "[boxed.plugins]\nloud = boxed:boom\n",
  }),
  "wheels/fast-1-cp314-cp314-linux_x86_64.whl": zip({
    "fast/__init__.py": "from . import _core",
    "fast/_core.cpython-314-x86_64-linux-gnu.so": "",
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
])("%s", async (code, value) => {
  expect(await python.run(code)).toEqual(value);
});

test("the library leaves the script its own quota, and no more", async () => {
  await python.run("[open(name, 'w').close() for name in 'ab']");
  expect((await rejection(python.run("open('c', 'w')"))).name).toBe("OSError");
});

test.each(["rates.FILE.write_text('')", "rates.FILE.unlink()"])("%s is refused", async (code) => {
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
  expect((await rejection(python.native())).message).toMatch(/fast._core is native code.*pure-Python/);
  expect((await rejection(python.run("__import__('ctypes')"))).remedy).toMatch(/native code.*pure-Python/);
});

test("a missing module comes with what to do", async () => {
  expect((await rejection(python.run("__import__('absent')"))).remedy).toMatch(
    /torn-1-py3-none-any.whl" cannot be used.*again.*in the contribution/,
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
  [{ "b.whl": large }, { sourceSize: 5000 }, "limits.sourceSize"],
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
