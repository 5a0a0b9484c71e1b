// Node's `zlib` module.
import { ask, load } from "../kit.js";
import { callBack, toData } from "../node/conventions.js";
import { unavailable } from "../node/exports.js";
import { define } from "../objects.js";
import { KINDS, type Kind } from "./contract.js";
import { gather, settingsOf } from "./settings.js";

const LACKING = `zstdCompress zstdCompressSync zstdDecompress zstdDecompressSync createZstdCompress createZstdDecompress`;
const RESULT = /^Z_(OK|STREAM_END|NEED_DICT|ERRNO|\w+_ERROR)$/;

type StreamClass = new (options: unknown) => object;

const classOf = (kind: Kind) => (load("zlib/streams").classes as Record<Kind, StreamClass>)[kind];

function convert(kind: Kind, data: unknown, options?: unknown): unknown {
  const settings = settingsOf(kind, options);
  const input = toData(data, "buffer");
  const codec = settings.open();
  try {
    const buffer = gather(codec, settings, input, settings.finishFlush);
    if (!(options as { info?: unknown } | undefined)?.info) return buffer;
    const engine = new (classOf(kind))(options) as { close(): void };
    engine.close();
    return { buffer, engine: Object.assign(engine, { bytesWritten: Buffer.byteLength(input) - codec.left }) };
  } finally {
    codec.close();
  }
}

const constants = Object.freeze(ask("zlib.constants") as Record<string, number>);
const results = Object.entries(constants).filter(([name]) => RESULT.test(name));

export const zlib: Record<string, unknown> = {
  ...unavailable("zlib", LACKING, "Use gzip or Brotli, or a package that does Zstandard in JavaScript."),
  constants,
  codes: Object.freeze(
    Object.fromEntries([...results, ...results.map(([name, code]) => [code, name] as const)]),
  ),
  crc32: (data: unknown, start?: unknown) => ask("zlib.crc32", toData(data, "data"), start),
};

for (const kind of KINDS) {
  const name = kind.charAt(0).toLowerCase() + kind.slice(1);
  zlib[`${name}Sync`] = (data: unknown, options?: unknown) => convert(kind, data, options);
  zlib[name] = (data: unknown, ...rest: unknown[]) =>
    callBack(rest.pop(), () => [convert(kind, data, rest[0])]);
  zlib[`create${kind}`] = (options?: unknown) => new (classOf(kind))(options);
  Object.defineProperty(zlib, kind, { get: () => classOf(kind), enumerable: true, configurable: true });
}

// Older packages read the constants from the module itself.
for (const [name, value] of Object.entries(constants))
  if (!name.startsWith("BROTLI")) define(zlib, name, value, false);
