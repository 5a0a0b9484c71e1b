// Each page's test takes its examples from the page itself, supplies what they leave out, and must use them all.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { runInThisContext } from "node:vm";
import { transformSync } from "esbuild";
import * as pienza from "pienza";
import { expect, onTestFinished, test } from "vitest";
import { ROOT } from "../support/child.js";

export function blocksOf(page) {
  const blocks = readFileSync(join(ROOT, page), "utf8").matchAll(/^```(\w*)\n(.*?)^```/gms);
  return [...blocks].map(([, language, text]) => ({ language, text }));
}

/** These fetch from a registry. */
const INSTALLS = /^((npm|pip|gem) (install|unpack)|npx pienza add) /;

/** `example(words)` gives the one block that has those words. */
export function examplesOf(page, scenario) {
  test(`the examples of ${page} run`, async () => {
    const blocks = blocksOf(page).map(({ text }) => text);
    const unused = new Set(blocks.filter((text) => !INSTALLS.test(text)));
    await scenario((words) => {
      const found = blocks.filter((text) => text.includes(words));
      expect(found, words).toHaveLength(1);
      unused.delete(found[0]);
      return found[0];
    });
    expect([...unused]).toEqual([]);
  });
}

/** For a class that is shown without its imports. */
export const withImports = (text) => `import { ${Object.keys(pienza).join(", ")} } from "pienza";\n${text}`;

/** Runs a piece of a host program, with `scope` in place of its imports and whatever it does not declare. */
export function evaluate(text, scope) {
  const program = `(async ({ ${Object.keys(scope).join(", ")} }) => {${text.replace(/^import .*\n/gm, "")}})`;
  return runInThisContext(transformSync(program, { loader: "ts" }).code)(scope);
}

/** SCADomain for a program in `folder`. Its domains take a free port, are kept in `started`, and close with the test. */
export function domainsIn(folder) {
  const started = [];
  const newInstance = async (source, options = {}) => {
    const domain = await pienza.SCADomain.newInstance(resolve(folder, source), { port: 0, ...options });
    onTestFinished(() => domain.close());
    started.push(domain);
    return domain;
  };
  return { newInstance, started };
}
