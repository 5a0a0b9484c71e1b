import { isPlainObject } from "../../../../runtime/internal/engines.js";
import { Decimal, Double, PreciseDate } from "../../../../runtime/spi.js";
import { isInteger, unfitForRuby } from "./fitness.js";
import * as format from "./format.js";
import { isContainer, partsOf } from "./unfit.js";

const FIXNUM_LIMIT = 2 ** 30;
const SHORT_TEXT = 40;

/** Gives the record that Pienza::Error is made from. */
type DescribeError = (error: Error) => object;

/** Gives the text that guest/lib/pienza/passing/held.rb makes a handle from. Undefined for any other value. */
type DescribeHandle = (value: unknown) => string | undefined;

/** Marshals a value that the wire decoded. Undefined if some part of it is `unfitForRuby`. */
export function writeMessage(
  value: unknown,
  describeError: DescribeError,
  describeHandle?: DescribeHandle,
): Uint8Array | undefined {
  const writer = new Writer([value], undefined, describeError, describeHandle);
  if (!writer.isDeep) return writer.message;
  const containers = new Set<object>();
  const records = new Map<Error, object>();

  function listInnermostFirst(part: unknown): void {
    if (part instanceof Error) {
      if (records.has(part)) return;
      records.set(part, describeError(part));
      listInnermostFirst(records.get(part));
    } else if (isContainer(part) && !containers.has(part)) {
      for (const [, inner] of partsOf(part)) listInnermostFirst(inner);
    } else return;
    containers.add(part);
  }

  listInnermostFirst(value);
  return new Writer([...containers], new Map(), (error) => records.get(error) as object, describeHandle)
    .message;
}

function floatText(value: number): string {
  if (Number.isFinite(value)) return Object.is(value, -0) ? "-0" : String(value);
  if (Number.isNaN(value)) return "nan";
  return value > 0 ? "inf" : "-inf";
}

class Writer {
  isDeep = false;
  private isFit = true;
  private bytes = Buffer.allocUnsafe(1024);
  private position = 0;
  /** Marshal numbers every value but nil, booleans, fixnums and symbols, for links to refer to. */
  private objectCount = 0;
  private readonly symbols: string[] = [];
  private readonly keys = new Map<string, number>();

  constructor(
    items: readonly unknown[],
    private readonly links: Map<object, number> | undefined,
    private readonly describeError: DescribeError,
    private readonly describeHandle: DescribeHandle | undefined,
  ) {
    for (const byte of format.VERSION) this.byte(byte);
    this.value(items, 0);
  }

  get message(): Uint8Array | undefined {
    return this.isFit ? this.bytes.subarray(0, this.position) : undefined;
  }

  private value(value: unknown, depth: number): void {
    this.reserve(0);
    if (typeof value === "string") this.string(value);
    else if (typeof value === "number") {
      if (!isInteger(value)) this.float(value);
      else if (value >= -FIXNUM_LIMIT && value < FIXNUM_LIMIT) this.counted(format.FIXNUM, value);
      else this.integer(BigInt(value));
    } else if (typeof value === "boolean") this.byte(value ? format.TRUE : format.FALSE);
    else if (typeof value === "bigint") this.integer(value);
    else if (value === null || value === undefined) this.byte(format.NIL);
    else if (isContainer(value) || value instanceof Error) this.container(value, depth + 1);
    else if (value instanceof Double) this.float(value.value);
    else if (value instanceof Decimal) this.loadedBy("Pienza::Decimal", value.digits);
    else if (value instanceof Uint8Array) this.binary(value);
    else if (value instanceof Date) this.time(value.getTime(), 0);
    else if (value instanceof PreciseDate) this.time(value.epochMs, value.nanoseconds);
    else this.handle(value);
  }

  private handle(value: unknown): void {
    const text = this.describeHandle?.(value);
    if (text === undefined)
      throw new TypeError("The wire delivered a kind of value that Ruby's engine does not know.");
    this.loadedBy("Pienza::Held", text);
  }

  private container(value: object, depth: number): void {
    const link = this.links?.get(value);
    if (link !== undefined) {
      this.counted(format.LINK, link);
      return;
    }
    if (depth > format.SHALLOW) {
      this.isDeep = true;
      return;
    }
    if (value instanceof Error) {
      this.error(value, depth);
      return;
    }
    this.links?.set(value, this.objectCount);
    this.objectCount++;
    if (Array.isArray(value)) {
      this.counted(format.ARRAY, value.length);
      for (const item of value) this.value(item, depth);
    } else if (isPlainObject(value)) {
      const keys = Object.keys(value);
      this.counted(format.HASH, keys.length);
      for (const key of keys) {
        this.key(key);
        this.value(value[key], depth);
      }
    } else {
      this.collection(value as Map<unknown, unknown> | Set<unknown>, depth);
    }
  }

  /** No bytes, with the record as their variable. Unlike other values, it is numbered after what it holds. */
  private error(error: Error, depth: number): void {
    this.byte(format.WITH_VARIABLES);
    this.byte(format.USER_BYTES);
    this.symbol("Pienza::Error");
    this.long(0);
    this.long(1);
    this.symbol("@record");
    this.value(this.describeError(error), depth);
    this.links?.set(error, this.objectCount);
    this.objectCount++;
  }

  /** Ruby's Set is an object whose @hash maps each member to true. */
  private collection(items: Map<unknown, unknown> | Set<unknown>, depth: number): void {
    if (unfitForRuby(items)) this.isFit = false;
    const isSet = items instanceof Set;
    if (isSet) {
      this.byte(format.OBJECT);
      this.symbol("Set");
      this.long(1);
      this.symbol("@hash");
      this.objectCount++;
    }
    this.counted(isSet ? format.HASH_WITH_DEFAULT : format.HASH, items.size);
    for (const [key, item] of items.entries()) {
      this.value(key, depth);
      this.value(isSet ? true : item, depth);
    }
    if (isSet) this.value(false, depth);
  }

  /** A Hash copies its String keys, so sharing them is not seen. */
  private key(key: string): void {
    this.reserve(0);
    const link = this.keys.get(key);
    if (link === undefined) {
      this.keys.set(key, this.objectCount);
      this.string(key);
    } else {
      this.counted(format.LINK, link);
    }
  }

  private string(text: string): void {
    this.objectCount++;
    this.byte(format.WITH_VARIABLES);
    this.byte(format.STRING);
    this.text(text);
    this.long(1);
    this.symbol("E");
    this.byte(format.TRUE);
  }

  private binary(bytes: Uint8Array): void {
    this.objectCount++;
    this.counted(format.STRING, bytes.length);
    this.append(bytes);
  }

  private float(value: number): void {
    this.objectCount++;
    this.byte(format.FLOAT);
    this.text(floatText(value));
  }

  private integer(value: bigint): void {
    const digits = (value < 0n ? -value : value).toString(16);
    const words = Math.ceil(digits.length / 4);
    this.objectCount++;
    this.byte(format.BIGNUM);
    this.counted(value < 0n ? format.MINUS : format.PLUS, words);
    this.append(Buffer.from(digits.padStart(words * 4, "0"), "hex").reverse());
  }

  private time(epochMs: number, nanoseconds: number): void {
    if (Number.isNaN(epochMs)) {
      this.isFit = false;
      return;
    }
    this.loadedBy("Pienza::Instant", String(BigInt(epochMs) * 1_000_000n + BigInt(nanoseconds)));
  }

  /** Text that a class of the guest's turns into a value. */
  private loadedBy(name: string, text: string): void {
    this.objectCount++;
    this.byte(format.USER_BYTES);
    this.symbol(name);
    this.text(text);
  }

  private symbol(name: string): void {
    const link = this.symbols.indexOf(name);
    if (link >= 0) {
      this.counted(format.SYMBOL_LINK, link);
    } else {
      this.symbols.push(name);
      this.byte(format.SYMBOL);
      this.text(name);
    }
  }

  private text(text: string): void {
    if (text.length <= SHORT_TEXT && this.shortAscii(text)) return;
    if (!text.isWellFormed()) this.isFit = false;
    const length = Buffer.byteLength(text);
    this.reserve(length);
    this.long(length);
    this.position += this.bytes.write(text, this.position);
  }

  /** Spares short strings two calls into C++. */
  private shortAscii(text: string): boolean {
    const { bytes, position } = this;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit > 127) return false;
      bytes[position + 1 + index] = unit;
    }
    this.long(text.length);
    this.position += text.length;
    return true;
  }

  private counted(type: number, count: number): void {
    this.byte(type);
    this.long(count);
  }

  private long(value: number): void {
    if (value > -124 && value < 123) {
      this.byte(value + 5 * Math.sign(value));
    } else {
      this.byte(value < 0 ? -4 : 4);
      this.position = this.bytes.writeInt32LE(value, this.position);
    }
  }

  private byte(value: number): void {
    this.bytes[this.position++] = value;
  }

  private append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.position);
    this.position += bytes.length;
  }

  /** Always leaves room for one more value's tags, symbols and short text. */
  private reserve(size: number): void {
    const needed = this.position + size + 128;
    if (needed <= this.bytes.length) return;
    const grown = Buffer.allocUnsafe(Math.max(needed, this.bytes.length * 2));
    this.bytes.copy(grown, 0, 0, this.position);
    this.bytes = grown;
  }
}
