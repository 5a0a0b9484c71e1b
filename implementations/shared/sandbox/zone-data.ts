import { readFileSync } from "node:fs";
import { brotliDecompressSync } from "node:zlib";

type Index = Record<string, readonly [start: number, end: number]>;

let files: ReadonlyMap<string, Uint8Array> | undefined;

/**
 * What /usr/share/zoneinfo would hold, by names such as "Europe/Rome" and "zone.tab". It is the same on every host.
 * The files are views of one buffer that a thread's sandboxes share: copy from them, and never write to them.
 */
export const zoneFiles = (): ReadonlyMap<string, Uint8Array> => (files ??= unpack());

/** Reads what scripts/zones.js writes. */
function unpack(): ReadonlyMap<string, Uint8Array> {
  const packed = brotliDecompressSync(readFileSync(new URL("./zone-data.bin", import.meta.url)));
  const indexEnd = packed.indexOf("\n");
  const index = JSON.parse(packed.toString("latin1", 0, indexEnd)) as Index;
  const contents = new Uint8Array(packed.subarray(indexEnd + 1));
  return new Map(Object.entries(index).map(([name, [start, end]]) => [name, contents.subarray(start, end)]));
}
