// What the descriptions of all engines use.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { transform } from "esbuild";

// The build fails on an unknown engine, so the runtime's reader of binaries is taken from its source.
const source = readFileSync(new URL("../../implementations/shared/sandbox/wasm-memory.ts", import.meta.url));
const { code } = await transform(source, { loader: "ts" });
export const { Cursor, findSection, SECTION } = await import(
  `data:text/javascript,${encodeURIComponent(code)}`
);

export const pathIn = (name, file) => resolve("node_modules", name, file);

/** What identifies the installed build of a package. */
export function installedBuild(name, files) {
  const { version } = JSON.parse(readFileSync(pathIn(name, "package.json"), "utf8"));
  const hash = (file) =>
    createHash("sha256")
      .update(readFileSync(pathIn(name, file)))
      .digest("hex");
  return { version, sha256: Object.fromEntries(files.map((file) => [basename(file), hash(file)])) };
}

/** Never guesses between candidates. */
export function only(what, candidates) {
  if (candidates.length !== 1)
    throw new Error(`Looked for ${what}, and found ${candidates.length} candidates.`);
  return candidates[0];
}

export function verify(claim, holds) {
  if (!holds) throw new Error(`The runtime assumes that ${claim}, which is not so in this build.`);
}

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

export function readName(binary, cursor) {
  const length = cursor.next();
  return binary.toString("utf8", cursor.offset, (cursor.offset += length));
}

/** A cursor at the first entry of a section, and the number of entries. */
export function openSection(binary, id) {
  const cursor = new Cursor(binary, findSection(binary, id).contentStart);
  return { cursor, count: cursor.next() };
}
