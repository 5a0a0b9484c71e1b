import { kindOf, toText } from "../objects.js";
import { concat, decode, encode, streamOf, viewOf, withoutMark, type Bytes } from "./bytes.js";
import {
  addAttributes,
  coded,
  expose,
  isIterable,
  need,
  showAs,
  toDictionary,
  toUsv,
  wrongType,
} from "./idl.js";

/** The blob's own bytes, which must not be changed. */
export let contentOf: (blob: unknown) => Bytes;

/** An own property, as in Node, so that a deep comparison tells blobs apart. */
const FACTS = Symbol("facts");

function toType(value: unknown = ""): string {
  const text = toText(value);
  return /[^ -~]/.test(text) ? "" : text.toLowerCase();
}

export class Blob {
  #bytes: Bytes;
  readonly [FACTS]: Record<string, unknown>;

  static {
    addAttributes(this, ["size", "type"], (blob) => blob[FACTS]);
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
    this[FACTS] = { size: this.#bytes.length, type: toType(type) };
  }

  slice(start: unknown = 0, end: unknown = this.#bytes.length, type?: unknown): Blob {
    const blob = new Blob([], { type });
    blob.#bytes = this.#bytes.subarray(Number(start), Number(end));
    blob[FACTS].size = blob.#bytes.length;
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
  static {
    addAttributes(this, ["name", "lastModified"], (file) => file[FACTS]);
  }

  constructor(parts: unknown, name: unknown, options?: unknown) {
    need(arguments.length, "fileBits", "fileName");
    super(parts, options);
    const { lastModified = Date.now() } = toDictionary(options);
    Object.assign(this[FACTS], { name: toUsv(name), lastModified: Number(lastModified) || 0 });
  }
}

expose({ Blob, File });
showAs(Blob, ["size", "type"]);
showAs(File, ["size", "type", "name", "lastModified"]);
