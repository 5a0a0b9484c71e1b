import { ask } from "../kit.js";

type Encoding = "utf8" | "latin1" | "base64";

const encode = (text: string, encoding: Encoding) => ask("text.encode", text, encoding) as Uint8Array;
const decode = (bytes: Uint8Array, encoding: Encoding, isStrict: boolean) =>
  ask("text.decode", bytes, encoding, isStrict) as string | null;

const NOTHING = new Uint8Array(0);

/** The length of the longest start of `bytes` that does not end inside a character. */
function wholeLength(bytes: Uint8Array): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back] as number;
    if (byte < 0x80) break;
    if (byte >= 0xc0)
      return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

export class TextEncoder {
  readonly encoding = "utf-8";

  encode(text: unknown = ""): Uint8Array {
    return encode(String(text), "utf8");
  }

  encodeInto(text: string, target: Uint8Array): { read: number; written: number } {
    const start = this.encode(text).subarray(0, target.length);
    const bytes = start.subarray(0, wholeLength(start));
    target.set(bytes);
    return { read: decode(bytes, "utf8", false)?.length ?? 0, written: bytes.length };
  }
}

export class TextDecoder {
  readonly encoding = "utf-8";
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  #rest = NOTHING;
  #hasBegun = false;

  constructor(label: unknown = "utf-8", options: TextDecoderOptions = {}) {
    if (!/^\s*(unicode-1-1-)?utf-?8\s*$/i.test(String(label))) {
      throw new RangeError(`The "${String(label)}" encoding is not supported. A sandbox decodes UTF-8 only.`);
    }
    this.fatal = options.fatal === true;
    this.ignoreBOM = options.ignoreBOM === true;
  }

  decode(input: unknown = NOTHING, { stream = false }: TextDecodeOptions = {}): string {
    if (!ArrayBuffer.isView(input) && !(input instanceof ArrayBuffer)) {
      throw new TypeError("The input must be an ArrayBuffer or a view of one.");
    }
    const view = ArrayBuffer.isView(input) ? input : new Uint8Array(input);
    const bytes = new Uint8Array(this.#rest.length + view.byteLength);
    bytes.set(this.#rest);
    bytes.set(new Uint8Array(view.buffer, view.byteOffset, view.byteLength), this.#rest.length);
    const end = stream ? wholeLength(bytes) : bytes.length;
    const keepsMark = this.ignoreBOM || this.#hasBegun;
    this.#rest = bytes.slice(end);
    this.#hasBegun = stream && (this.#hasBegun || end > 0);
    const text = decode(bytes.subarray(0, end), "utf8", this.fatal);
    if (text === null) throw new TypeError("The data is not valid UTF-8.");
    return !keepsMark && text.startsWith("\ufeff") ? text.slice(1) : text;
  }
}

export function btoa(data: unknown): string | null {
  const text = String(data);
  if (/[^\0-\xff]/.test(text))
    throw new DOMException("btoa takes Latin-1 text only.", "InvalidCharacterError");
  return decode(encode(text, "latin1"), "base64", false);
}

export function atob(data: unknown): string | null {
  const padded = String(data).replace(/[\t\n\f\r ]/g, "");
  const text = padded.length % 4 === 0 ? padded.replace(/==?$/, "") : padded;
  if (text.length % 4 === 1 || /[^A-Za-z0-9+/]/.test(text)) {
    throw new DOMException("The text is not valid Base64.", "InvalidCharacterError");
  }
  return decode(encode(text, "base64"), "latin1", false);
}
