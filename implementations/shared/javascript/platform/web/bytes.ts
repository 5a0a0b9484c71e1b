import { ask } from "../kit.js";

export type Bytes = Uint8Array<ArrayBuffer>;
type Encoding = "utf8" | "latin1" | "base64";

export const encode = (text: string, encoding: Encoding = "utf8") =>
  ask("text.encode", text, encoding) as Bytes;

export const decode = (bytes: Uint8Array, encoding: Encoding = "utf8") =>
  ask("text.decode", bytes, encoding) as string;

export const withoutMark = (text: string): string => (text.startsWith("\ufeff") ? text.slice(1) : text);

/** A view of the same memory, or undefined for what is neither a buffer nor a view of one. */
export function viewOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  const isBuffer = value instanceof ArrayBuffer || value instanceof SharedArrayBuffer;
  return isBuffer ? new Uint8Array(value) : undefined;
}

export function concat(chunks: readonly Uint8Array[]): Bytes {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** A stream of a copy of the bytes. */
export function streamOf(bytes: Uint8Array): ReadableStream<Bytes> {
  return new ReadableStream({
    type: "bytes",
    pull(controller) {
      if (bytes.length > 0) controller.enqueue(bytes.slice());
      controller.close();
      controller.byobRequest?.respond(0);
    },
  });
}
