import { ask } from "../kit.js";
import { toText } from "../objects.js";
import { decode, encode, viewOf, withoutMark } from "./bytes.js";
import { expose, need, showAs, toDictionary, wrongType } from "./idl.js";

const NOTHING: Uint8Array = new Uint8Array(0);

export class TextEncoder {
  get encoding(): string {
    return "utf-8";
  }

  encode(text: unknown = ""): Uint8Array {
    return encode(toText(text));
  }

  encodeInto(text: unknown, target: unknown): { read: number; written: number } {
    if (typeof text !== "string") throw wrongType("src", "of type string");
    if (!(target instanceof Uint8Array)) throw wrongType("dest", "an instance of Uint8Array");
    const bytes = encode(text.slice(0, target.length));
    let written = Math.min(bytes.length, target.length);
    while (((bytes[written] ?? 0) & 0xc0) === 0x80) written--;
    const start = bytes.subarray(0, written);
    target.set(start);
    return { read: decode(start).length, written };
  }
}

export class TextDecoder {
  readonly #encoding: string;
  readonly #fatal: boolean;
  readonly #ignoreBOM: boolean;
  /** What the host needs to go on with a stream. */
  #context = NOTHING;
  #hasBegun = false;

  constructor(label: unknown = "utf-8", options?: unknown) {
    const { fatal, ignoreBOM } = toDictionary(options);
    this.#encoding = label === "utf-8" ? label : (ask("decoder.encoding", toText(label)) as string);
    this.#fatal = Boolean(fatal);
    this.#ignoreBOM = Boolean(ignoreBOM);
  }

  get encoding(): string {
    return this.#encoding;
  }
  get fatal(): boolean {
    return this.#fatal;
  }
  get ignoreBOM(): boolean {
    return this.#ignoreBOM;
  }

  decode(input: unknown = NOTHING, options?: unknown): string {
    const bytes = viewOf(input);
    if (bytes === undefined) throw wrongType("input", "an ArrayBuffer or a view of one");
    const hasMore = Boolean(toDictionary(options).stream);
    const [context, hasBegun] = [this.#context, this.#hasBegun];
    // An error ends the stream.
    this.#context = NOTHING;
    this.#hasBegun = false;
    const answer = ask("decoder.decode", this.#encoding, this.#fatal, context, bytes, hasMore);
    const [text, next] = answer as [string, Uint8Array];
    this.#context = next;
    this.#hasBegun = hasMore && (hasBegun || text !== "");
    return hasBegun || this.#ignoreBOM || !this.#encoding.startsWith("utf-") ? text : withoutMark(text);
  }
}

const invalidCharacter = (message = "Invalid character") =>
  new DOMException(message, "InvalidCharacterError");

export function btoa(data: unknown): string {
  need(arguments.length, "input");
  const text = toText(data);
  if (/[^\0-\xff]/.test(text)) throw invalidCharacter();
  return decode(encode(text, "latin1"), "base64");
}

export function atob(data: unknown): string {
  need(arguments.length, "input");
  const padded = toText(data).replace(/[\t\n\f\r ]/g, "");
  const text = padded.length % 4 === 0 ? padded.replace(/==?$/, "") : padded;
  if (/[^A-Za-z0-9+/]/.test(text)) throw invalidCharacter();
  if (text.length % 4 === 1) throw invalidCharacter("The string to be decoded is not correctly encoded.");
  return decode(encode(text, "base64"), "latin1");
}

expose({ TextEncoder, TextDecoder });
showAs(TextDecoder, ["encoding", "fatal", "ignoreBOM"]);
