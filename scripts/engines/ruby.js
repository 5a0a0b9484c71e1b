// Finds the patch sites of ruby.wasm in the structure of its binary.
/* eslint-disable no-control-regex -- the patterns match opcodes */
import { readFileSync } from "node:fs";
import {
  findSection,
  installedBuild,
  only,
  openSection,
  pathIn,
  readName,
  SECTION,
  verify,
} from "./inspect.js";

const PACKAGE = "@ruby/3.4-wasm-wasi";
const BINARY = "dist/ruby+stdlib.wasm";
const GROW_IMPORT = "is-js: func(value: handle<js-abi-value>) -> bool";

/** In sbrk: i32.const 16, i32.shr_u, memory.grow, local.tee, any local, i32.const -1. */
const SBRK = /(?<=\x41\x10\x76)\x40\0\x22.\x41\x7f/gs;
/** i32.const 1, global.set of the state, local.get 0, global.set of the data. */
const START_UNWIND = /\x41\x01\x24.\x20\0\x24(.)/gs;
/** How a function takes a frame of 16 bytes: global.get, i32.const 16, i32.sub, local.tee, global.set of the same. */
const PROLOGUE = /\x23(.)\x41\x10\x6b\x22.\x24\1/gs;

/** Users install Ruby themselves, so the builds that were known stay known. */
export function describeRuby(recorded) {
  const build = {
    ...installedBuild(PACKAGE, [BINARY]),
    ...patchSites(readFileSync(pathIn(PACKAGE, BINARY))),
  };
  const others = recorded.builds.filter(({ version }) => version !== build.version);
  const builds = [...others, build].sort((a, b) =>
    a.version.localeCompare(b.version, "en", { numeric: true }),
  );
  return { package: PACKAGE, growImport: GROW_IMPORT, builds };
}

function patchSites(binary) {
  const functions = WebAssembly.Module.imports(new WebAssembly.Module(binary)).filter(
    ({ kind }) => kind === "function",
  );
  const growImportIndex = functions.findIndex(({ name }) => name === GROW_IMPORT);
  verify(`"${GROW_IMPORT}" is among the first 128 imports`, growImportIndex >= 0 && growImportIndex < 128);
  const { contentStart, end } = findSection(binary, SECTION.code);
  const code = binary.toString("latin1", contentStart, end);
  const startUnwind = bodyOf(binary, exportIndex(binary, "asyncify_start_unwind") - functions.length);
  const globalIn = (what, text, pattern) =>
    only(what, [...new Set(Array.from(text.matchAll(pattern), ([, index]) => index.charCodeAt(0)))]);
  return {
    growOffset: contentStart + only("memory.grow in sbrk", [...code.matchAll(SBRK)]).index,
    growImportIndex,
    globals: {
      stackPointer: globalIn("the stack pointer", code, PROLOGUE),
      asyncifyData: globalIn("Asyncify's data pointer", startUnwind, START_UNWIND),
    },
  };
}

function exportIndex(binary, wanted) {
  const { cursor, count } = openSection(binary, SECTION.export);
  const all = Array.from({ length: count }, () => ({
    name: readName(binary, cursor),
    kind: cursor.next(),
    index: cursor.next(),
  }));
  return only(
    `the export ${wanted}`,
    all.filter(({ name }) => name === wanted),
  ).index;
}

function bodyOf(binary, index) {
  const { cursor } = openSection(binary, SECTION.code);
  for (let skipped = 0; skipped < index; skipped++) cursor.offset = cursor.next() + cursor.offset;
  const size = cursor.next();
  return binary.toString("latin1", cursor.offset, cursor.offset + size);
}
