// Holds the manual to the product: nothing that users can meet is left out of it, and no link leads nowhere.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as pienza from "pienza";
import { expect, test } from "vitest";
import { ROOT } from "../support/child.js";
import { runPienza } from "../support/command.js";
import { blocksOf } from "./page.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const filesIn = (folder, pattern) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((path) => pattern.test(path))
    .map((path) => join(folder, path));
const found = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);

const PAGES = filesIn("docs", /\.md$/);
const MANUAL = PAGES.map(read).join("\n");

function expectDocumented(names, atLeast) {
  expect(new Set(names).size).toBeGreaterThanOrEqual(atLeast);
  expect(names.filter((name) => !new RegExp(`(?<![\\w-])${name}(?![\\w-])`).test(MANUAL))).toEqual([]);
}

test("the README lists every page", () => {
  expect(PAGES.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("every page that has examples has a test of them", () => {
  const tests = filesIn("test/manual", /\.ts$/).map(read).join("");
  const isTested = (page) => tests.includes(`examplesOf("${page}"`) || tests.includes(`["${page}", `);
  expect(PAGES.filter((page) => blocksOf(page).length > 0 && !isTested(page))).toEqual([]);
});

test.each(["README.md", "CONTRIBUTING.md", ...PAGES, ...filesIn("samples", /README\.md$/)])(
  "the links of %s lead somewhere",
  (page) => {
    const anchorsOf = (path) =>
      found(read(path), /^#+ (.*)/gm).map((title) =>
        title
          .toLowerCase()
          .replace(/[^\w\- ]/g, "")
          .replaceAll(" ", "-"),
      );
    const broken = found(read(page), /\]\((?!https:)([^)]+)\)/g).filter((link) => {
      const [path, anchor] = link.split("#");
      const target = path === "" ? page : join(dirname(page), path);
      return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
    });
    expect(broken).toEqual([]);
  },
);

test("every value that the library exports, and every member of a domain, is in the manual", () => {
  const members = Object.getOwnPropertyNames(pienza.SCADomain.prototype);
  const declared = found(
    read("runtime/core/domain/sca-domain.ts"),
    /^ {2}(?:async |get |readonly )?(\w+)[(<]/gm,
  );
  expectDocumented([...Object.keys(pienza), ...members.filter((name) => declared.includes(name))], 35);
});

test("so is every problem id", () => {
  const sources = ["runtime", "implementations"].flatMap((folder) =>
    filesIn(folder, /(?<!\.test|\.interop|\.fixture)\.ts$/),
  );
  expectDocumented(
    found(sources.map(read).join(""), /(?:(?<!console)\.(?:error|warning)\(|messageId: )\s*"([A-Z]\w+)"/g),
    80,
  );
});

test("so is every command and flag, the latter perhaps as its option", async () => {
  const help = async (...command) => (await runPienza([...command, "--help"])).stdout;
  const commands = found(await help(), /^ {2}(?!pienza|help)([a-z]+) /gm);
  expectDocumented(
    commands.map((name) => `pienza ${name}`),
    8,
  );
  const flags = found((await Promise.all(commands.map((name) => help(name)))).join(""), /^ {2}--([a-z-]+)/gm);
  const asOption = (flag) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  expectDocumented(
    flags.map((flag) => `(--${flag}|\`${asOption(flag)}\`)`),
    30,
  );
});
