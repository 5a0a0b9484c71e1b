// Writes the sandboxes' time zone data, from a folder that has IANA's tzdata.zi and its tables. It needs zic.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { filesIn, slashed } from "./build/files.js";

const OUTPUT = new URL("../implementations/shared/sandbox/zone-data.bin", import.meta.url);
const TEXTS = ["iso3166.tab", "tzdata.zi", "zone.tab", "zone1970.tab"];

/** A line of JSON that gives each name's start and end, and then the contents. Zones that are alike share theirs. */
function pack(folder) {
  const index = {};
  const places = new Map();
  let end = 0;
  for (const file of filesIn([folder])) {
    const content = readFileSync(file, "latin1");
    if (!places.has(content)) places.set(content, [end, (end += content.length)]);
    index[slashed(relative(folder, file))] = places.get(content);
  }
  return Buffer.from(`${JSON.stringify(index)}\n${[...places.keys()].join("")}`, "latin1");
}

const [source] = process.argv.slice(2);
if (source === undefined) {
  console.error(`Usage: node scripts/zones.js FOLDER, where FOLDER has ${TEXTS.join(", ")}`);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), "pienza-zones-"));
try {
  // Some readers, dateutil among them, see only a file's 32-bit block, which a slim file leaves empty.
  execFileSync("zic", ["-b", "fat", "-d", folder, join(source, "tzdata.zi")], { stdio: "inherit" });
  for (const name of TEXTS) copyFileSync(join(source, name), join(folder, name));
  writeFileSync(OUTPUT, brotliCompressSync(pack(folder)));
} finally {
  rmSync(folder, { recursive: true });
}
