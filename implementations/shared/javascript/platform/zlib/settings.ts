import { inRange, toBuffer, toData } from "../node/conventions.js";
import { coded } from "../node/errors.js";
import { concat } from "../web/bytes.js";
import { pick } from "../web/idl.js";
import { CHUNK_SIZE, Codec, Z_FINISH, Z_NO_FLUSH } from "./codec.js";
import { OPTIONS, type Kind } from "./contract.js";

export interface Settings {
  readonly open: () => Codec;
  readonly chunkSize: number;
  readonly flush: number;
  readonly fullFlush: number;
  readonly finishFlush: number;
  readonly maxOutputLength: number;
}

const ZLIB = { most: 5, full: 3, finish: Z_FINISH };
const BROTLI = { most: 2, full: 1, finish: 2 };

/** Reads the options that the guest acts on. The host checks the others. */
export function settingsOf(kind: Kind, given: unknown): Settings {
  const options = (given ?? {}) as Record<string, unknown>;
  const flushes = kind.startsWith("Brotli") ? BROTLI : ZLIB;
  const read = (name: string, least: number, most: number, usual: number) =>
    options[name] === undefined || Number.isNaN(options[name])
      ? usual
      : inRange(options[name], `options.${name}`, least, most);
  const forHost = pick(options, OPTIONS);
  if (forHost.dictionary !== undefined) forHost.dictionary = toData(forHost.dictionary, "options.dictionary");
  return {
    open: () => new Codec(kind, forHost),
    chunkSize: read("chunkSize", 64, Infinity, CHUNK_SIZE),
    flush: read("flush", 0, flushes.most, Z_NO_FLUSH),
    fullFlush: flushes.full,
    finishFlush: read("finishFlush", 0, flushes.most, flushes.finish),
    maxOutputLength: read("maxOutputLength", 1, Infinity, Infinity),
  };
}

/** All the output for one input, within the program's limit and the sandbox's. */
export function gather(codec: Codec, settings: Settings, input: string | Uint8Array, flush: number): Buffer {
  const most = Math.min(settings.maxOutputLength, codec.mostOutput);
  const pieces: Uint8Array[] = [];
  let size = 0;
  for (const piece of codec.run(input, flush, settings.chunkSize)) {
    pieces.push(piece);
    if ((size += piece.length) <= most) continue;
    const why =
      most === codec.mostOutput
        ? ". A sandbox allows zlib a third of its memory limit. Use a stream, or raise the limit."
        : "";
    throw coded(RangeError, "ERR_BUFFER_TOO_LARGE", `Cannot create a Buffer larger than ${most} bytes${why}`);
  }
  return toBuffer(concat(pieces));
}
