export const KINDS = [
  "Deflate",
  "Inflate",
  "Gzip",
  "Gunzip",
  "DeflateRaw",
  "InflateRaw",
  "Unzip",
  "BrotliCompress",
  "BrotliDecompress",
] as const;

export type Kind = (typeof KINDS)[number];

/** The options that the host reads. */
export const OPTIONS = ["windowBits", "level", "memLevel", "strategy", "dictionary", "params"];

export type Opened = [id: number, mostOutput: number];

/** A step's output, and how much of the input is left. `isDone` says that this input will give no more. */
export type Step = [output: Uint8Array, left: number, isDone: boolean];
