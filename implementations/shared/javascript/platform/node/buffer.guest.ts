// The `buffer` package on npm lacks base64url, and converts text slowly and not quite as Node does. Here the host converts it.
import { ask, realm } from "../kit.js";
import { kindOf } from "../objects.js";
import { numberMethods } from "./buffer-numbers.js";
import { encodingOf, findEncoding } from "./encodings.js";
import { checkInteger, checkType, coded, outOfRange, wrongType, wrongValue } from "./errors.js";
import { unavailable, withLazy } from "./exports.js";

const MAX_LENGTH = 2 ** 31 - 1;
const MAX_STRING_LENGTH = 2 ** 29 - 24;
const BYTES = "an instance of Buffer or Uint8Array";
const SOURCES = "of type string or an instance of Buffer, ArrayBuffer, or Array or an Array-like Object";

/** The class of every Buffer. `Buffer` itself must be callable without `new`. */
const Bytes = class extends Uint8Array<ArrayBuffer> {} as unknown as Uint8ArrayConstructor;
type Bytes = Uint8Array;

const { fill, indexOf, lastIndexOf, set } = Uint8Array.prototype as unknown as Record<
  "fill" | "indexOf" | "lastIndexOf" | "set",
  (this: Uint8Array, ...args: unknown[]) => number
>;

const isArrayBuffer = (value: unknown): value is ArrayBuffer => /^(Shared)?ArrayBuffer$/.test(kindOf(value));
const view = (bytes: ArrayBufferView, start = 0, end = bytes.byteLength) =>
  new Bytes(bytes.buffer as ArrayBuffer, bytes.byteOffset + start, Math.max(0, end - start));
const encode = (text: string, encoding: string) => view(ask("buffer.encode", text, encoding) as Uint8Array);
const pastEnd = (name: string) =>
  coded(RangeError, "ERR_BUFFER_OUT_OF_BOUNDS", `"${name}" is outside of buffer bounds`);
const toInteger = (value: unknown) => Math.floor(Number(value)) || 0;
const position = (value: unknown, name: string, fallback: number, most = Number.MAX_SAFE_INTEGER) =>
  value === undefined ? fallback : checkInteger(value, name, 0, most);

function checkBytes(value: unknown, name: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  throw wrongType(name, BYTES, value);
}

function allocate(size: number): Bytes {
  checkType(size, "size", "number");
  if (!(size >= 0 && size <= MAX_LENGTH)) throw outOfRange("size", `>= 0 && <= ${MAX_LENGTH}`, size);
  return new Bytes(size);
}

function share(memory: ArrayBuffer, givenOffset: unknown, givenLength: unknown): Bytes {
  const offset = Number(givenOffset) || 0;
  const room = memory.byteLength - offset;
  if (room < 0) throw pastEnd("offset");
  if (givenLength === undefined) return new Bytes(memory, offset);
  const length = Math.max(0, Number(givenLength) || 0);
  if (length > room) throw pastEnd("length");
  return new Bytes(memory, offset, length);
}

function from(value: unknown, encodingOrOffset?: unknown, length?: unknown): Bytes {
  if (typeof value === "string")
    return encode(
      value,
      typeof encodingOrOffset === "string" && encodingOrOffset ? encodingOf(encodingOrOffset) : "utf8",
    );
  if (value instanceof Uint8Array) return new Bytes(value);
  if (typeof value === "object" && value !== null) {
    if (isArrayBuffer(value)) return share(value, encodingOrOffset, length);
    const source = value as Record<PropertyKey, unknown> & {
      [Symbol.toPrimitive]?: (hint: string) => unknown;
    };
    const inner: unknown = typeof source.valueOf === "function" ? source.valueOf() : undefined;
    if (inner !== value && inner !== null && (typeof inner === "string" || typeof inner === "object"))
      return from(inner, encodingOrOffset, length);
    if (source.length !== undefined || isArrayBuffer(source.buffer)) {
      const bytes = new Bytes(typeof source.length === "number" && source.length > 0 ? source.length : 0);
      if (bytes.length > 0) set.call(bytes, source);
      return bytes;
    }
    if (source.type === "Buffer" && Array.isArray(source.data)) return from(source.data);
    const primitive = source[Symbol.toPrimitive]?.("string");
    if (typeof primitive === "string") return from(primitive, encodingOrOffset);
  }
  throw wrongType("first argument", SOURCES, value);
}

function compare(a: Uint8Array, b: Uint8Array): number {
  for (let index = 0, end = Math.min(a.length, b.length); index < end; index++)
    if (a[index] !== b[index]) return (a[index] as number) < (b[index] as number) ? -1 : 1;
  return Math.sign(a.length - b.length);
}

/** Writes whole characters only. */
function write(target: Uint8Array, text: string, offset: number, most: number, encoding: string): number {
  checkType(text, "string", "string");
  const bytes = encode(text, encoding);
  let length = Math.min(bytes.length, most, target.length - offset);
  if (encoding === "utf16le") length -= length % 2;
  if (encoding === "utf8") while (((bytes[length] ?? 0) & 0xc0) === 0x80) length--;
  set.call(target, view(bytes, 0, length), offset);
  return length;
}

function search(
  bytes: Uint8Array,
  value: unknown,
  start: unknown,
  name: unknown,
  isForward: boolean,
): number {
  if (typeof start === "string") [start, name] = [undefined, start];
  let sought;
  if (typeof value === "number") sought = [value & 255];
  else if (typeof value === "string") sought = encode(value, name === undefined ? "utf8" : encodingOf(name));
  else if (value instanceof Uint8Array) sought = value;
  else throw wrongType("value", `one of type number or string or ${BYTES}`, value);
  let at = Math.trunc(Number(start));
  if (Number.isNaN(at)) at = isForward ? 0 : bytes.length;
  if (at < 0) at += bytes.length;
  if (sought.length === 0) return Math.min(Math.max(at, 0), bytes.length);
  const isWide = name !== undefined && typeof value !== "number" && findEncoding(name) === "utf16le";
  at = isForward ? Math.max(at, 0) : Math.min(at, bytes.length - sought.length);
  if (isWide) at -= at & 1;
  for (; at >= 0; at += isForward ? 1 : -1) {
    at = (isForward ? indexOf : lastIndexOf).call(bytes, sought[0], at);
    if (at < 0) break;
    let matched = 1;
    while (matched < sought.length && bytes[at + matched] === sought[matched]) matched++;
    if (matched === sought.length && !(isWide && at % 2 === 1)) return at;
  }
  return -1;
}

function swap(bytes: Uint8Array, size: number): Uint8Array {
  if (bytes.length % size !== 0)
    throw coded(RangeError, "ERR_INVALID_BUFFER_SIZE", `Buffer size must be a multiple of ${size * 8}-bits`);
  for (let start = 0; start < bytes.length; start += size)
    for (let low = start, high = start + size - 1; low < high; low++, high--)
      [bytes[low], bytes[high]] = [bytes[high] as number, bytes[low] as number];
  return bytes;
}

function toString(this: Uint8Array, name?: unknown, start: unknown = 0, end: unknown = this.length): string {
  const clamp = (index: unknown) => Math.min(Math.max(toInteger(index), 0), this.length);
  const bytes = start === 0 && end === this.length ? this : view(this, clamp(start), clamp(end));
  if (bytes.length === 0) return "";
  return ask("buffer.decode", bytes, name === undefined ? "utf8" : encodingOf(name)) as string;
}

function subarray(this: Uint8Array, start: unknown = 0, end: unknown = this.length): Bytes {
  const { length } = this;
  const place = (given: unknown) => {
    const index = Math.trunc(given as number) || 0;
    return index < 0 ? Math.max(index + length, 0) : Math.min(index, length);
  };
  return view(this, place(start), place(end));
}

function inspect(this: Uint8Array): string {
  const most = buffer.INSPECT_MAX_BYTES;
  const rest = this.length - most;
  const shown = toString.call(this, "hex", 0, most).replace(/..(?=.)/g, "$& ");
  return `<Buffer ${shown}${rest > 0 ? ` ... ${rest} more byte${rest > 1 ? "s" : ""}` : ""}>`;
}

const methods: ThisType<Uint8Array> & Record<PropertyKey, unknown> = {
  ...numberMethods,
  toString,
  toLocaleString: toString,
  subarray,
  slice: subarray,
  inspect,
  [Symbol.for("nodejs.util.inspect.custom")]: inspect,
  toJSON() {
    return { type: "Buffer", data: Array.from(this) };
  },
  write(text: string, offset?: unknown, length?: unknown, name?: unknown) {
    if (offset === undefined) length = name = undefined;
    else if (typeof offset === "string" && length === undefined) [offset, name] = [0, offset];
    else if (typeof length === "string") [length, name] = [undefined, length];
    const start = position(offset, "offset", 0, this.length);
    const most = position(length, "length", this.length, this.length);
    return write(this, text, start, most, name ? encodingOf(name) : "utf8");
  },
  fill(value: unknown, offset?: unknown, end?: unknown, name?: unknown) {
    if (typeof value === "string") {
      if (offset === undefined || typeof offset === "string") [offset, end, name] = [0, undefined, offset];
      else if (typeof end === "string") [end, name] = [undefined, end];
      const encoding = name ? encodingOf(name) : "utf8";
      value = value === "" ? 0 : encode(value, encoding);
    }
    const start = position(offset, "offset", 0);
    const stop = offset === undefined ? this.length : position(end, "end", this.length, this.length);
    if (start >= stop) return this;
    if (!ArrayBuffer.isView(value)) return fill.call(this, value, start, stop);
    if (value.byteLength === 0) throw wrongValue("value", value);
    set.call(this, view(value, 0, Math.min(value.byteLength, stop - start)), start);
    for (let done = value.byteLength; start + done < stop; done *= 2)
      this.copyWithin(start + done, start, Math.min(start + done, stop - done));
    return this;
  },
  copy(target: unknown, targetStart?: unknown, sourceStart?: unknown, sourceEnd?: unknown) {
    if (!ArrayBuffer.isView(target)) throw wrongType("target", BYTES, target);
    const at = toInteger(targetStart);
    const start = toInteger(sourceStart);
    const end = sourceEnd === undefined ? this.length : toInteger(sourceEnd);
    if (at < 0) throw outOfRange("targetStart", ">= 0", at);
    if (start < 0 || start > this.length) throw outOfRange("sourceStart", `>= 0 && <= ${this.length}`, start);
    if (end < 0) throw outOfRange("sourceEnd", ">= 0", end);
    const count = Math.min(end - start, this.length - start, target.byteLength - at);
    if (count <= 0) return 0;
    set.call(target instanceof Uint8Array ? target : view(target), view(this, start, start + count), at);
    return count;
  },
  equals(other: unknown) {
    const bytes = checkBytes(other, "otherBuffer");
    return bytes.length === this.length && compare(this, bytes) === 0;
  },
  compare(target: unknown, targetStart?: unknown, targetEnd?: unknown, start?: unknown, end?: unknown) {
    const part = (bytes: Uint8Array, first: unknown, last: unknown, name: string) =>
      subarray.call(
        bytes,
        position(first, `${name}Start`, 0),
        position(last, `${name}End`, bytes.length, bytes.length),
      );
    const other = part(checkBytes(target, "target"), targetStart, targetEnd, "target");
    return compare(part(this, start, end, "source"), other);
  },
  indexOf(value: unknown, start?: unknown, name?: unknown) {
    return search(this, value, start, name, true);
  },
  lastIndexOf(value: unknown, start?: unknown, name?: unknown) {
    return search(this, value, start, name, false);
  },
  includes(value: unknown, start?: unknown, name?: unknown) {
    return search(this, value, start, name, true) >= 0;
  },
};

for (const size of [2, 4, 8]) {
  methods[`swap${size * 8}`] = function (this: Uint8Array) {
    return swap(this, size);
  };
}
// Node does not document these, but serializers use them for speed.
for (const name of ["ascii", "base64", "base64url", "latin1", "hex", "ucs2", "utf8"]) {
  methods[`${name}Slice`] = function (this: Uint8Array, start?: number, end?: number) {
    return toString.call(this, name, start, end);
  };
  methods[`${name}Write`] = function (this: Uint8Array, text: string, offset = 0, most = Infinity) {
    return write(this, text, offset, most, encodingOf(name));
  };
}

export function Buffer(value: unknown, encodingOrOffset?: unknown, length?: unknown): Bytes {
  if (typeof value !== "number") return from(value, encodingOrOffset, length);
  if (typeof encodingOrOffset === "string") throw wrongType("string", "of type string", value);
  return allocate(value);
}

// All are enumerable, as in Node: safe-buffer and its like copy them.
Buffer.prototype = Object.assign(Bytes.prototype, methods, { constructor: Buffer });
Object.defineProperties(Bytes.prototype, {
  // Packages' builds for browsers carry a Buffer of their own, which knows others by this.
  _isBuffer: { value: true, writable: true, configurable: true },
  parent: {
    get(this: unknown) {
      return this instanceof Bytes ? this.buffer : undefined;
    },
  },
  offset: {
    get(this: unknown) {
      return this instanceof Bytes ? this.byteOffset : undefined;
    },
  },
});
Object.setPrototypeOf(Buffer, Uint8Array);
// The bundler renames it, as it hides a global.
Object.defineProperty(Buffer, "name", { value: "Buffer" });
Object.defineProperty(Buffer, Symbol.species, { value: Bytes, configurable: true });
Object.assign(Buffer, {
  poolSize: 8192,
  from,
  of: (...items: number[]) => from(items),
  copyBytesFrom(source: Uint8Array, offset?: unknown, length?: unknown) {
    if (!ArrayBuffer.isView(source) || source instanceof DataView)
      throw wrongType("view", "an instance of TypedArray", source);
    const start = position(offset, "offset", 0);
    return from(view(source.subarray(start, start + position(length, "length", source.length))));
  },
  // Not a method, as packages call it with `new`.
  alloc: function alloc(size: number, value?: unknown, name?: unknown) {
    const bytes = allocate(size);
    return value && size > 0
      ? (methods.fill as typeof fill).call(bytes, value, 0, bytes.length, name)
      : bytes;
  },
  allocUnsafe: allocate,
  allocUnsafeSlow: allocate,
  isBuffer: (value: unknown) => value instanceof Bytes,
  isEncoding: (name: unknown) => typeof name === "string" && findEncoding(name) !== undefined,
  compare: (a: unknown, b: unknown) => compare(checkBytes(a, "buf1"), checkBytes(b, "buf2")),
  concat(list: unknown, length?: unknown) {
    if (!Array.isArray(list)) throw wrongType("list", "an instance of Array", list);
    if (list.length === 0) return new Bytes(0);
    const parts = list.map((part, index) => checkBytes(part, `list[${index}]`));
    const total = parts.reduce((sum, part) => sum + part.length, 0);
    const bytes = allocate(position(length, "length", total));
    let at = 0;
    for (const part of parts) {
      const count = Math.min(part.length, bytes.length - at);
      set.call(bytes, count < part.length ? view(part, 0, count) : part, at);
      at += count;
    }
    return bytes;
  },
  byteLength(value: unknown, name?: unknown) {
    if (typeof value === "string")
      return ask("buffer.byteLength", value, findEncoding(name ?? "utf8") ?? "utf8");
    if (ArrayBuffer.isView(value) || isArrayBuffer(value)) return value.byteLength;
    throw wrongType("string", "of type string or an instance of Buffer or ArrayBuffer", value);
  },
});

function bytesIn(input: unknown): Bytes {
  if (ArrayBuffer.isView(input)) return view(input);
  if (isArrayBuffer(input)) return new Bytes(input);
  throw wrongType("input", "an instance of ArrayBuffer, Buffer, or TypedArray", input);
}

export const buffer = withLazy(
  {
    Buffer,
    SlowBuffer: function SlowBuffer(size: number) {
      return allocate(size);
    },
    isUtf8: (input: unknown) => ask("buffer.isUtf8", bytesIn(input)),
    isAscii: (input: unknown) => ask("buffer.isAscii", bytesIn(input)),
    kMaxLength: MAX_LENGTH,
    kStringMaxLength: MAX_STRING_LENGTH,
    constants: { MAX_LENGTH, MAX_STRING_LENGTH },
    INSPECT_MAX_BYTES: 50,
    ...unavailable("buffer", "transcode resolveObjectURL"),
  },
  { atob: () => realm.atob, btoa: () => realm.btoa, Blob: () => realm.Blob, File: () => realm.File },
);
