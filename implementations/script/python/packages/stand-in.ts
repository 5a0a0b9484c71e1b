// An installer takes only wheels. So a package that is already unpacked is offered as a wheel of its metadata alone.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { PYTHON_VERSION, WHEEL_PLATFORM } from "../platform.js";
import { recordOf, type Package } from "./package.js";

const ABI = `cp${PYTHON_VERSION.replace(".", "")}`;
const JANUARY_1980 = 0x21;

const words = (...values: number[]) =>
  Buffer.from(values.flatMap((value) => [value & 0xff, (value >>> 8) & 0xff]));
const longs = (...values: number[]) => words(...values.flatMap((value) => [value, value >>> 16]));

/** Uncompressed, with names in ASCII. */
function zipOf(files: ReadonlyMap<string, Buffer>): Buffer {
  let [entries, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [path, data] of files) {
    const name = Buffer.from(path);
    const header = [
      words(20, 0, 0, 0, JANUARY_1980),
      longs(crc32(data), data.length, data.length),
      words(name.length, 0),
    ];
    const place = [words(0, 0, 0), longs(0, entries.length)];
    directory = Buffer.concat([directory, longs(0x02014b50), words(20), ...header, ...place, name]);
    entries = Buffer.concat([entries, longs(0x04034b50), ...header, name, data]);
  }
  const totals = [words(0, 0, files.size, files.size), longs(directory.length, entries.length), words(0)];
  return Buffer.concat([entries, directory, longs(0x06054b50), ...totals]);
}

/** Its tag is the best that there is, so that the installer fetches no other wheel of that version. */
export function writeStandIn({ name, version, folder, info }: Package, into: string): void {
  const stem = `${name.replace(/\W/g, "_")}-${version.replace(/[^\w.!+]/g, "_")}`;
  const tag = `${ABI}-${ABI}-${WHEEL_PLATFORM}`;
  const pathOf = (file: string) => `${stem}.dist-info/${file}`;
  const record = recordOf(new Map(["METADATA", "WHEEL", "RECORD"].map((file) => [pathOf(file), ","])));
  const files = new Map([
    [pathOf("METADATA"), readFileSync(join(folder, info, "METADATA"))],
    [pathOf("WHEEL"), Buffer.from(`Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: ${tag}\n`)],
    [pathOf("RECORD"), Buffer.from(record)],
  ]);
  writeFileSync(join(into, `${stem}-${tag}.whl`), zipOf(files));
}
