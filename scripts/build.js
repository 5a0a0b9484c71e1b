// Brings dist/ up to date. Without --typings, it keeps the .d.ts files only while they are true.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { buildCode, entryPoints, sources } from "./build/code.js";
import { filesIn } from "./build/files.js";
import { discardIfStale, update } from "./build/steps.js";

const { values: options } = parseArgs({ options: { typings: { type: "boolean" } } });
process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const JAVASCRIPT = "dist/implementations/shared/javascript";
const MAKE_IMAGE = `${JAVASCRIPT}/engine/make-image.js`;
const IMAGE = `${JAVASCRIPT}/engine/image.bin`;

const node = (...args) => execFileSync(process.execPath, args, { stdio: "inherit" });
const isTyping = (file) => file.endsWith(".d.ts");

/** What every step depends on. npm lists what it has really installed in the second lock file. */
const tools = () => [
  "package.json",
  "package-lock.json",
  "node_modules/.package-lock.json",
  "tsconfig.json",
  "tsconfig.build.json",
  "scripts/build.js",
  ...filesIn(["scripts/build"]),
];

/** A built module, and all the built modules that it imports. */
function withImports(module) {
  const found = new Set([module]);
  for (const file of found)
    for (const [, path] of readFileSync(file, "utf8").matchAll(/\b(?:from |import[ (])"(\.[^"]+)"/g))
      found.add(posix.join(posix.dirname(file), path));
  return [...found];
}

const entries = entryPoints([MAKE_IMAGE]);

const code = {
  name: "code",
  settings: entries,
  inputs: () => [...tools(), ...sources()],
  owns: (file) => !isTyping(file) && file !== IMAGE,
  run: () => buildCode(entries, new Set(code.inputs())),
};

const image = {
  name: "image",
  inputs: () => [...tools(), ...withImports(MAKE_IMAGE), `${JAVASCRIPT}/guest/glue.guest.js`],
  owns: (file) => file === IMAGE,
  run: () => node(MAKE_IMAGE),
};

const typings = {
  name: "typings",
  inputs: () => [...tools(), ...sources().filter((file) => /\.(ts|json)$/.test(file))],
  owns: isTyping,
  run: () => node(createRequire(import.meta.url).resolve("typescript/bin/tsc"), "-p", "tsconfig.build.json"),
};

discardIfStale(typings);
await update(code);
await update(image);
if (options.typings) await update(typings);
