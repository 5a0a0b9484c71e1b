import { kindOf } from "../objects.js";
import { concat, decode, encode, streamOf, viewOf, withoutMark, type Bytes } from "./bytes.js";
import { coded, expose, isIterable, need, showAs, toDictionary, toText, toUsv, wrongType } from "./idl.js";

/** The blob's own bytes, which must not be changed. */
export let contentOf: (blob: unknown) => Bytes;

/** Halves go to the even side, as Web IDL's [Clamp] has it. */
function toIndex(value: unknown): number {
  const number = Number(value) || 0;
  return Math.abs(number % 1) === 0.5 ? 2 * Math.round(number / 2) : Math.round(number);
}

function toType(value: unknown = ""): string {
  const text = toText(value);
  return /[^ -~]/.test(text) ? "" : text.toLowerCase();
}

export class Blob {
  #bytes: Bytes;
  readonly #type: string;

  static {
    contentOf = (blob) => {
      if (blob instanceof Blob) return blob.#bytes;
      throw new TypeError("This Blob is a package's own. Make it with the global Blob or File class.");
    };
  }

  constructor(parts: unknown = [], options?: unknown) {
    if (!isIterable(parts)) throw wrongType("sources", "a sequence");
    const { type, endings = "transparent" } = toDictionary(options);
    if (endings !== "transparent" && endings !== "native")
      throw coded(new TypeError('The endings must be "transparent" or "native".'), "ERR_INVALID_ARG_VALUE");
    const chunks = Array.from(parts, (part) => {
      if (part instanceof Blob || /^(Blob|File)$/.test(kindOf(part))) return contentOf(part);
      return (
        viewOf(part) ?? encode(endings === "native" ? toText(part).replaceAll("\r\n", "\n") : toText(part))
      );
    });
    this.#bytes = concat(chunks);
    this.#type = toType(type);
  }

  get size(): number {
    return this.#bytes.length;
  }

  get type(): string {
    return this.#type;
  }

  slice(start: unknown = 0, end: unknown = this.#bytes.length, type?: unknown): Blob {
    const blob = new Blob([], { type });
    blob.#bytes = this.#bytes.subarray(toIndex(start), toIndex(end));
    return blob;
  }

  arrayBuffer(): Promise<ArrayBuffer> {
    return Promise.resolve(this.#bytes.slice().buffer);
  }

  bytes(): Promise<Uint8Array> {
    return Promise.resolve(this.#bytes.slice());
  }

  text(): Promise<string> {
    return Promise.resolve(withoutMark(decode(this.#bytes)));
  }

  stream(): ReadableStream {
    return streamOf(this.#bytes);
  }
}

export class File extends Blob {
  readonly #name: string;
  readonly #lastModified: number;

  constructor(parts: unknown, name: unknown, options?: unknown) {
    need(arguments.length, "fileBits", "fileName");
    super(parts, options);
    const { lastModified = Date.now() } = toDictionary(options);
    this.#name = toUsv(name);
    this.#lastModified = Number(lastModified) || 0;
  }

  get name(): string {
    return this.#name;
  }

  get lastModified(): number {
    return this.#lastModified;
  }
}

expose({ Blob, File });
showAs(Blob, ["size", "type"]);
showAs(File, ["size", "type", "name", "lastModified"]);
