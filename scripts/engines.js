// Writes each engine's builds.json from the installed packages. CONTRIBUTING.md tells how to upgrade an engine.
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import { describePyodide } from "./engines/pyodide.js";
import { describeQuickJs } from "./engines/quickjs.js";
import { describeRuby } from "./engines/ruby.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const ENGINES = {
  "implementations/shared/javascript/engine/builds.json": describeQuickJs,
  "implementations/script/python/builds.json": describePyodide,
  "implementations/script/ruby/builds.json": describeRuby,
};

for (const [path, describe] of Object.entries(ENGINES)) {
  try {
    const recorded = JSON.parse(readFileSync(path, "utf8"));
    const derived = JSON.stringify(await describe(recorded));
    if (derived === JSON.stringify(recorded)) continue;
    writeFileSync(path, await format(derived, { ...(await resolveConfig(path)), filepath: path }));
    console.log(`Wrote ${path}.`);
  } catch (error) {
    console.error(`${path} cannot be derived. ${error.message}`);
    process.exitCode = 1;
  }
}
