import type { unpack } from "./archive.js";

/** Unpacks a zip into memory, within the archive limits. Throws PathRefusal. The reader loads on first use. */
export const unpackArchive: typeof unpack = async (archive, access) =>
  (await import("./archive.js")).unpack(archive, access);
