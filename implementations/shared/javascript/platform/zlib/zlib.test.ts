import { gzipSync } from "node:zlib";
import { beforeAll, expect, it, vi } from "vitest";
import { MiB } from "../../../../../runtime/spi.js";
import { loadScript } from "../../../../../test/support/javascript-instance.js";
import { CASES, TEXT } from "./cases.fixture.js";
import { PRELUDE } from "../crypto/prelude.fixture.js";

const inNode = new Function(`${PRELUDE}; return run;`)();

let guest;
beforeAll(async () => {
  guest = await loadScript(PRELUDE);
});

const inSandbox = (action, input?) => guest.call("run", `${action}`, input);

it.each(Object.entries(CASES))("%s: as in Node", async (_, action) => {
  expect(inSandbox(action, TEXT)).toEqual(await inNode(`${action}`, TEXT));
});

const small = await loadScript(PRELUDE, { limits: { memory: 12 * MiB } });
/** It unpacks to 16 MiB. */
const BOMB = Buffer.concat(Array(16).fill(gzipSync(Buffer.alloc(MiB))));

const messageOf = (sandbox, statements, input?) =>
  sandbox.call(
    "run",
    `async (require, input) => {
      const zlib = require("zlib");
      try { ${statements}; return "done"; } catch (error) { return error.message; }
    }`,
    input,
  );

it("names Unix in a gzip header, whatever the host", () => {
  expect(inSandbox((require) => require("zlib").gzipSync("a")[9])).toBe(3);
});

it("refuses to unpack more than a third of its memory at once, but streams it", () => {
  expect(messageOf(small, "zlib.gunzipSync(input)", BOMB)).toMatch(
    /larger than 4194304 bytes.*third of its memory/,
  );
  const count = async (require, bomb) => {
    let size = 0;
    for await (const piece of require("zlib").createGunzip({ chunkSize: 65536 }).end(bomb))
      size += piece.length;
    return size;
  };
  expect(small.call("run", `${count}`, BOMB)).toBe(16 * MiB);
});

it("closes the idlest streams when the open ones outgrow its memory", () => {
  const open = (count) =>
    `const first = zlib.createGzip(); for (let n = 0; n < ${count}; n++) zlib.createGzip(); await first.end("a").toArray()`;
  expect(messageOf(small, open(20))).toBe("done");
  expect(messageOf(small, open(30))).toMatch(/open streams must fit in its memory limit/);
});

it.each([
  ['zlib.brotliCompressSync("a", { params: { 1: 9 } })', /bytes of memory for a zlib stream/],
  ["zlib.brotliDecompressSync(Uint8Array.of(0x0f))", /bytes of memory for a zlib stream/],
  [
    "zlib.brotliCompressSync(new Uint8Array(2 ** 20 + 1))",
    /at most 1048576 bytes of input to Brotli at quality 11/,
  ],
  ['zlib.brotliCompressSync("a", { params: { 6: true, 2: 30 } })', /no large window/],
  ['zlib.brotliDecompressSync("a", { params: { 1: 1 } })', /no large window/],
  ['zlib.brotliCompressSync("a", { params: { 1: 0, "01": 11 } })', /01 is not a valid Brotli parameter/],
  ["zlib.createGzip()._processChunk(bytes(1), 9)", /must be one of/],
  ["const gzip = zlib.createGzip(); gzip.destroy(); gzip._processChunk(bytes(1), 0)", /is closed/],
  ["zlib.createGzip().params(1, 0)", /zlib.params is not available/],
  ['zlib.zstdCompressSync("a")', /zlib.zstdCompressSync is not available/],
])("refuses %s", (statements, message) => {
  expect(messageOf(small, statements)).toMatch(message);
});

it("leaves the host nothing to do later for a stream that is closed or has failed", () => {
  const nextTick = vi.spyOn(process, "nextTick");
  const message = messageOf(small, 'zlib.gzipSync("a"); zlib.gunzipSync("junk")');
  const { length } = nextTick.mock.calls;
  nextTick.mockRestore();
  expect([message, length]).toEqual(["incorrect header check", 0]);
});

it.each([
  [9, 4],
  [6, 16],
])("at quality %i, refuses to give Brotli over %i MiB", (quality, most) => {
  const statement = `zlib.brotliCompressSync(new Uint8Array(${most * MiB + 1}), { params: { 1: ${quality} } })`;
  expect(messageOf(guest, statement)).toContain(`at most ${most * MiB} bytes of input to Brotli`);
});
