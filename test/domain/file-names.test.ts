import { expect, test } from "vitest";
import { folder, zip } from "../../runtime/core/contribution/files.fixture.js";
import { component, composite, source, start } from "../support/domain.js";

const under = (top, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [top + path, text]));
const runs = (script) => composite(component("C", script));
const gives = (word) => `function f() { return "${word}" }`;

test("a zip's top folder is its root, unless its files count on it", async () => {
  const { domain } = await start([]);
  const flat = { "composites/t.composite": runs("scripts/c.js"), "scripts/c.js": gives("ok") };
  const windows = Object.entries(under("shop/", flat)).map(([path, text]) => [
    path.replaceAll("/", "\\"),
    text,
  ]);
  const layouts = {
    finder: {
      ...under("my shop/", flat),
      ".DS_Store": "x",
      "__MACOSX/my shop/composites/._t.composite": "x",
    },
    windows: Object.fromEntries(windows),
    twice: under("shop/shop/", flat),
    namesake: under("shop/", {
      "x/t.composite": runs("shop/c.js"),
      "shop/c.js": gives("ok"),
      "c.js": gives("no"),
    }),
    named: under("shop/", { "t.composite": runs("shop/c.js"), "c.js": gives("ok") }),
    beside: under("shop/", { "x/t.composite": runs("c.js"), "x/c.js": gives("ok"), "c.js": gives("no") }),
    package: under("shop/", {
      "t.composite": runs("c.py"),
      "c.py": "from shop import b\ndef f(): return b.v",
      "b.py": "v = 'ok'",
    }),
  };
  for (const [name, files] of Object.entries(layouts)) {
    const added = await domain.addContribution(zip(files), { trust: "untrusted", pool: "p" });
    expect(await added.getService("C").f(), name).toBe("ok");
  }
});

test.each([
  ["NFC", "NFD", folder],
  ["NFD", "NFC", zip],
])("code in %s finds files named in %s", async (written, stored, make) => {
  const scripts = {
    "più/à.js": 'import { v } from "./città.js"; export function f() { return v }',
    "più/à.py":
      'import città, pathlib\nfrom perché import sì\ndef f(): return città.v + sì.v + (pathlib.Path(__file__).parent / "è.txt").read_text()',
    "più/à.rb": 'require_relative "città"\ndef f = V + File.read(File.join(__dir__, "è.txt"))',
  };
  const { files } = source(
    Object.keys(scripts).map((path) => component(path.slice(-2), path)),
    {
      ...scripts,
      "più/città.js": 'export const v = "ok"',
      "più/città.py": "v = ''",
      "più/perché/sì.py": "v = 'o'",
      "più/città.rb": 'V = "o"',
      "più/è.txt": "k",
    },
  );
  const spelled = Object.entries(files).map(([path, text]) => [
    path.normalize(stored),
    text.normalize(written),
  ]);
  const { domain } = await start([]);
  const added = await domain.addContribution(make(Object.fromEntries(spelled)), { trust: "untrusted" });
  for (const name of ["js", "py", "rb"]) expect(await added.getService(name).f(), name).toBe("ok");
});
