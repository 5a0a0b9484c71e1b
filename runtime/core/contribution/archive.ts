import { isUtf8 } from "node:buffer";
import { buffer } from "node:stream/consumers";
import { crc32 } from "node:zlib";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { messageOf } from "../errors/exceptions.js";
import { PathRefusal, type Access } from "./contribution.js";
import { checkTotals } from "./memory.js";
import { leavesRoot } from "./paths.js";

const FILE_TYPE_BITS = 0o170000;
const SYMBOLIC_LINK = 0o120000;
const UTF8_FLAG = 0x800;
const STORED = 0;
const DEFLATED = 8;

/** Unpacks a zip or jar into memory; nothing is written to disk. Throws PathRefusal. */
export function unpack(archive: string | Uint8Array, access: Access): Promise<[string, Uint8Array][]> {
  return mapEntries(archive, access, async (zip, path, entry) => {
    const content = await buffer(await zip.openReadStreamPromise(entry));
    if (crc32(content) !== entry.crc32) throw unreadable(`"${path}" is damaged`);
    return [path, content];
  });
}

export interface ArchiveEntry {
  readonly path: string;
  readonly size: number;
  readonly crc32: number;
  readonly isDeflated: boolean;
  /** Where its packed bytes are in the archive. */
  readonly start: number;
  readonly length: number;
}

/** Holds a zip to the same rules as `unpack`, but inflates nothing. Throws PathRefusal. */
export function list(archive: Uint8Array, access: Access): Promise<ArchiveEntry[]> {
  return mapEntries(archive, access, async (zip, path, entry) => {
    const { uncompressedSize: size, compressedSize: length, compressionMethod: method } = entry;
    if (method !== STORED && method !== DEFLATED)
      throw unreadable(`"${path}" is packed by an unknown method`);
    const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    return { path, size, crc32: entry.crc32, isDeflated: method === DEFLATED, start, length };
  });
}

async function mapEntries<Result>(
  archive: string | Uint8Array,
  access: Access,
  read: (zip: ZipFile, path: string, entry: Entry) => Promise<Result>,
): Promise<Result[]> {
  // With validateEntrySizes an entry cannot inflate past the size that it declares.
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false, validateEntrySizes: true };
  let zip: ZipFile | undefined;
  try {
    zip = await (typeof archive === "string"
      ? yauzl.openPromise(archive, options)
      : yauzl.fromBufferPromise(Buffer.from(archive.buffer, archive.byteOffset, archive.length), options));
    const results: Result[] = [];
    for (const [path, entry] of await admitEntries(zip, access)) results.push(await read(zip, path, entry));
    return results;
  } catch (error) {
    if (error instanceof PathRefusal) throw error;
    throw unreadable(messageOf(error).replace(/\.$/, ""));
  } finally {
    zip?.close();
  }
}

function unreadable(cause: string): PathRefusal {
  const remedy = "Make it again, as a zip or jar with no password.";
  return new PathRefusal(`The archive cannot be read: ${cause}.`, "ContributionReadException", remedy);
}

/** Judges the whole directory before a byte is inflated. */
async function admitEntries(zip: ZipFile, access: Access): Promise<[string, Entry][]> {
  checkTotals(zip.entryCount, 0, access);
  const admitted: [string, Entry][] = [];
  let size = 0;
  for await (const entry of zip.eachEntry()) {
    const path = nameOf(entry);
    if (leavesRoot(path)) throw new PathRefusal(`The entry "${path}" leads out of the contribution.`);
    if (((entry.externalFileAttributes >>> 16) & FILE_TYPE_BITS) === SYMBOLIC_LINK)
      throw new PathRefusal(
        `The entry "${path}" is a symbolic link, which could lead out of the contribution.`,
      );
    if (entry.isEncrypted()) throw unreadable(`"${path}" is encrypted`);
    // Entries may overlap, so the work of reading them counts even where it yields nothing.
    size += Math.max(entry.uncompressedSize, Math.floor(entry.compressedSize / 2));
    checkTotals(zip.entryCount, size, access);
    if (!path.endsWith("/")) admitted.push([path, entry]);
  }
  return admitted;
}

/** Many tools write UTF-8 names without saying so. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: Entry): string {
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_FLAG : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}
