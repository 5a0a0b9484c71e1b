declare const each, hex, bytes;

/** What each case is given. It is long enough for several steps. */
export const TEXT = Array.from({ length: 20_000 }, (_, index) => ((index * index) % 99991).toString(36)).join(
  " é",
);

export const CASES = {
  "each format, there and back": (require, text) => {
    const zlib = require("zlib");
    const digest = (data) => require("crypto").hash("sha1", data);
    const pairs = [
      ["gzip", "gunzip"],
      ["gzip", "unzip"],
      ["deflate", "inflate"],
      ["deflateRaw", "inflateRaw"],
    ];
    const options = [
      undefined,
      { level: 0 },
      { level: 9, memLevel: 2, windowBits: 10, strategy: 1, chunkSize: 999 },
    ];
    return [
      ...pairs.flatMap((pair) => options.map((option) => [...pair, text, option])),
      ["deflate", "inflate", "abcabc", { dictionary: Buffer.from("abc") }],
      ["gzip", "gunzip", ""],
      ["deflate", "inflate", text.repeat(3), { level: 8 }],
      ["brotliCompress", "brotliDecompress", new Uint16Array([1, 2, 3]).subarray(1)],
      ["brotliCompress", "brotliDecompress", text, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } }],
    ].map(([there, back, input, option]) => {
      const packed = zlib[`${there}Sync`](input, option);
      const unpacked = zlib[`${back}Sync`](packed, option?.params ? {} : option);
      // Node's byte for the operating system depends on where it runs.
      return [
        Buffer.isBuffer(packed),
        digest(there === "gzip" ? packed.subarray(10) : packed),
        digest(unpacked),
      ];
    });
  },

  "bad input and options": (require) => {
    const zlib = require("zlib");
    const packed = zlib.gzipSync("abc".repeat(99));
    const told = (action) => () => {
      try {
        return action();
      } catch ({ message, code, errno }) {
        return [message, code, errno];
      }
    };
    return each(
      told(() => zlib.gunzipSync("junk")),
      told(() => zlib.gunzipSync(packed.subarray(0, -3))),
      told(() => zlib.inflateSync("")),
      told(() => zlib.brotliDecompressSync("junk data")),
      told(() => zlib.inflateSync(zlib.deflateSync("a", { dictionary: bytes(3) }))),
      told(() => zlib.gunzipSync(packed, { maxOutputLength: 10 })),
      () => zlib.gunzipSync(packed.subarray(0, -3), { finishFlush: zlib.Z_SYNC_FLUSH }).length,
      () => zlib.gunzipSync(Buffer.concat([packed, packed, Buffer.alloc(3)])).length,
      () =>
        zlib.inflateSync(Buffer.concat([zlib.deflateSync("a"), bytes(5)]), { info: true }).engine
          .bytesWritten,
      () => zlib.gzipSync(1),
      ...[{ level: 10 }, { level: "1" }, { chunkSize: 1 }, { flush: 9 }, { dictionary: 1 }].map(
        (options) => () => zlib.deflateSync("a", options),
      ),
      () => zlib.brotliCompressSync("a", { params: { 99: 1 } }),
      () => zlib.gzip("a", { level: 10 }, () => {}),
      () => new Promise((done) => zlib.gunzip("junk", (error, result) => done([error.code, result]))),
      async () => String(await require("util").promisify(zlib.unzip)(packed, {})),
      () => [zlib.crc32("é"), zlib.crc32(bytes(9), 7), zlib.codes, zlib.constants.Z_BEST_SPEED],
    );
  },

  streams: (require, text) => {
    const zlib = require("zlib");
    const { Readable, Transform } = require("stream");
    const pieces = (data, size) =>
      Readable.from(
        Array.from({ length: Math.ceil(data.length / size) }, (_, index) =>
          data.slice(index * size, (index + 1) * size),
        ),
      );
    const all = async (stream) => Buffer.concat(await stream.toArray());
    return each(
      async () => require("crypto").hash("sha1", await all(pieces(text, 9000).pipe(zlib.createDeflate()))),
      async () => String(await all(pieces(text, 50000).pipe(new zlib.Gzip()).pipe(zlib.Unzip()))) === text,
      async () =>
        String(
          await all(pieces(zlib.brotliCompressSync("abc".repeat(9)), 2).pipe(zlib.createBrotliDecompress())),
        ),
      () => all(zlib.createGunzip().end(zlib.gzipSync(text).subarray(0, 999))),
      async () => {
        const stream = zlib.createInflate();
        stream.write(Buffer.concat([zlib.deflateSync("a"), bytes(5)]));
        return [
          String(await all(stream)),
          stream.bytesWritten,
          stream instanceof Transform,
          stream instanceof zlib.Inflate,
        ];
      },
      ...["createDeflateRaw", "createBrotliCompress"].map((create) => async () => {
        const stream = zlib[create]();
        stream.write("abc");
        await new Promise((done) => stream.flush(done));
        const flushed = hex(stream.read());
        return [flushed, hex(await all(stream.end("abc")))];
      }),
      () => hex(new zlib.Deflate()._processChunk(bytes(9), zlib.Z_FINISH)),
      () => {
        const input = zlib.deflateSync(bytes(99));
        const { _handle, _outBuffer, _outOffset, _writeState } = new zlib.Inflate({ chunkSize: 128 });
        _handle.writeSync(zlib.Z_FINISH, input, 0, input.length, _outBuffer, _outOffset, 128);
        return [hex(_outBuffer.subarray(0, 99)), [..._writeState]];
      },
    );
  },

  "the web's streams": (require, text) => {
    const through = (data, ...streams) =>
      new Response(streams.reduce((source, stream) => source.pipeThrough(stream), new Blob([data]).stream()));
    return each(
      ...["gzip", "deflate", "deflate-raw"].map(
        (format) => async () =>
          (await through(text, new CompressionStream(format), new DecompressionStream(format)).text()) ===
          text,
      ),
      async () => {
        const { readable, writable } = new CompressionStream("deflate");
        const writer = writable.getWriter();
        await writer.write(bytes(9));
        await writer.close();
        return hex(await new Response(readable).arrayBuffer());
      },
      () =>
        through("junk", new DecompressionStream("gzip"))
          .text()
          .catch(({ code }) => code),
      () => new CompressionStream("zip"),
      () => String(new DecompressionStream("gzip")),
    );
  },
};
