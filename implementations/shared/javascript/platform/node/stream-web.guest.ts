import { realm } from "../kit.js";
import { withLazy } from "./exports.js";

const CLASSES = `ReadableStream ReadableStreamDefaultReader ReadableStreamBYOBReader ReadableStreamBYOBRequest
  ReadableByteStreamController ReadableStreamDefaultController TransformStream TransformStreamDefaultController
  WritableStream WritableStreamDefaultWriter WritableStreamDefaultController ByteLengthQueuingStrategy
  CountQueuingStrategy TextEncoderStream TextDecoderStream CompressionStream DecompressionStream`;

export const web = withLazy(
  {},
  Object.fromEntries(CLASSES.split(/\s+/).map((name) => [name, () => realm[name]])),
);

type Source = AsyncIterable<string | Uint8Array>;

async function buffer(source: Source): Promise<Buffer> {
  const chunks = [];
  for await (const chunk of source) {
    if (ArrayBuffer.isView(chunk)) chunks.push(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength));
    else chunks.push(Buffer.from(chunk));
  }
  return Buffer.concat(chunks);
}

async function text(source: Source): Promise<string> {
  const decoder = new TextDecoder();
  let result = "";
  for await (const chunk of source)
    result += typeof chunk === "string" ? chunk : decoder.decode(chunk, { stream: true });
  return result + decoder.decode();
}

export const consumers = {
  buffer,
  text,
  json: async (source: Source) => JSON.parse(await text(source)) as unknown,
  arrayBuffer: async (source: Source) => (await buffer(source)).buffer,
  blob: async (source: Source) => new Blob([(await buffer(source)) as Uint8Array<ArrayBuffer>]),
};
