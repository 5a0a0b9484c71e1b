import type * as streams from "node:stream";
import { load } from "../kit.js";
import { kindOf } from "../objects.js";
import type { Callable } from "./errors.js";
import { evaluateLibrary } from "./libraries.js";

const standIns = {
  AbortController: function () {
    return new AbortController();
  },
  AbortSignal: { any: (signals: AbortSignal[]) => AbortSignal.any(signals) },
  Blob: { [Symbol.hasInstance]: (value: unknown) => ["Blob", "File"].includes(kindOf(value)) },
};

// The package's main export is Readable, where Node's is Stream.
export const stream = evaluateLibrary(
  standIns,
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- an import could not wait for the stand-ins
  () => require("readable-stream/lib/stream.js") as typeof streams,
);
export const { promises } = stream;

// The library is the streams of Node 18. What follows brings it up to Node 22.
stream.setDefaultHighWaterMark(false, 64 * 1024);

for (const name of ["Readable", "Writable", "Duplex"] as const) {
  for (const method of ["toWeb", "fromWeb"]) {
    const adapt = (...args: unknown[]) =>
      (load("node/stream-adapters")[method] as Record<string, Callable>)[name]?.(...args);
    Reflect.set(stream[name], method, adapt);
  }
}

function duplexPair(options?: streams.DuplexOptions): streams.Duplex[] {
  const waiting: (Callable | undefined)[] = [];
  const sides = [0, 1].map((own): streams.Duplex => {
    const other = () => sides[1 - own] as streams.Duplex;
    return new stream.Duplex({
      ...options,
      read() {
        const done = waiting[own];
        waiting[own] = undefined;
        done?.();
      },
      write(chunk: Buffer, _, done) {
        if (chunk.length === 0) process.nextTick(done);
        else waiting[1 - own] = done as Callable;
        other().push(chunk);
      },
      final(done) {
        other().on("end", done).push(null);
      },
    });
  });
  return sides;
}

Object.assign(stream, {
  duplexPair,
  // The library asks these of each chunk. Node 22 takes any view of bytes.
  _isUint8Array: (value: unknown) => ArrayBuffer.isView(value),
  _isArrayBufferView: (value: unknown) => ArrayBuffer.isView(value),
});
