import { types } from "node:util";
import { isError } from "../../../../runtime/internal/engines.js";
import type { EngineHost } from "../engine-interface.js";
import type { Repair } from "../protocol.js";

// QuickJS's binary JSON: a version, a table of keys, then one value. Counts are LEB128.
const VERSION = 5;
const NULL = 1;
const UNDEFINED = 2;
const FALSE = 3;
const TRUE = 4;
const INT32 = 5;
const FLOAT64 = 6;
const STRING = 7;
const OBJECT = 8;
const ARRAY = 9;
const BIG_INT = 10;
const TYPED_ARRAY = 14;
const ARRAY_BUFFER = 15;
const DATE = 17;
const UINT8 = 2;
const NOT_RESIZABLE = 0xffffffff;

const SCRATCH_SIZE = 64 * 1024;
/** Room for any tag with its counts. */
const SLACK = 32;
const MOST_KEPT_KEYS = 1024;
const SHORT_STRING = 48;
const BEYOND_LATIN1 = /[^\0-\xff]/;

/**
 * Writes what the wire delivered, and so is free of cycles and getters, for the engine to read in C.
 * The format has no Map, Set, Error or handle. Each goes as an array or a record, and the message is then `[value, repair]`.
 */
export class ValueWriter {
  /** Of the last message. */
  needsRepair = false;
  private readonly scratch = Buffer.allocUnsafeSlow(SCRATCH_SIZE);
  private bytes = this.scratch;
  private position = 0;
  private bodyEnd = 0;
  private message = 0;
  private keys: string[] = [];
  private host: EngineHost | undefined;
  /** Each key's place in the table of the message that last had it. Kept, since refilling a Map is slow. */
  private readonly atoms = new Map<string, { message: number; atom: number }>();

  /** Returns the size of the message. */
  write(value: unknown, host: EngineHost): number {
    this.host = host;
    this.position = 0;
    this.keys = [];
    this.message++;
    const repair = this.value(value);
    this.needsRepair = repair !== undefined;
    if (repair) this.value(repair);
    this.bodyEnd = this.position;
    this.reserve(0);
    this.counted(VERSION, this.keys.length);
    for (const key of this.keys) this.string(key);
    if (repair) this.counted(ARRAY, 2);
    return this.position;
  }

  /** The table of keys was written last, and goes first. */
  moveTo(target: Buffer, address: number): void {
    const { bytes, bodyEnd, position } = this;
    bytes.copy(target, address, bodyEnd, position);
    bytes.copy(target, address + position - bodyEnd, 0, bodyEnd);
  }

  /** Lets go of what a large message needed. */
  discard(): void {
    if (this.atoms.size > MOST_KEPT_KEYS || this.position > SCRATCH_SIZE) this.atoms.clear();
    this.bytes = this.scratch;
    this.keys.length = 0;
    this.host = undefined;
  }

  private value(value: unknown): Repair | undefined {
    this.reserve(0);
    if (typeof value === "string") {
      this.tag(STRING);
      this.string(value);
    } else if (typeof value === "number") this.number(value);
    else if (typeof value === "object") {
      if (value === null) this.tag(NULL);
      else if (Array.isArray(value)) return this.array(value);
      else if (Object.getPrototypeOf(value) === Object.prototype) return this.record(value);
      else return this.instance(value);
    } else if (typeof value === "boolean") this.tag(value ? TRUE : FALSE);
    else if (typeof value === "bigint") this.bigint(value);
    else if (value === undefined) this.tag(UNDEFINED);
    else {
      const repair = this.handle(value);
      if (repair === undefined) throw new TypeError(`A ${typeof value} cannot enter a sandbox.`);
      return repair;
    }
    return undefined;
  }

  private tag(tag: number): void {
    this.bytes[this.position++] = tag;
  }

  private count(count: number): void {
    let rest = count;
    for (; rest > 127; rest >>>= 7) this.tag(rest | 128);
    this.tag(rest);
  }

  private counted(tag: number, count: number): void {
    this.tag(tag);
    this.count(count);
  }

  private number(value: number): void {
    if ((value | 0) === value && !Object.is(value, -0)) {
      this.counted(INT32, ((value << 1) ^ (value >> 31)) >>> 0);
    } else {
      this.tag(FLOAT64);
      this.position = this.bytes.writeDoubleLE(Number.isNaN(value) ? NaN : value, this.position);
    }
  }

  /** In two's complement, low byte first, and no longer than it need be. */
  private bigint(value: bigint): void {
    const bits = value === -1n ? 0 : (value < 0n ? ~value : value).toString(2).length;
    const size = value === 0n ? 0 : (bits >> 3) + 1;
    this.reserve(size);
    this.counted(BIG_INT, size);
    if (size === 0) return;
    const digits = BigInt.asUintN(size * 8, value).toString(16);
    const bigEndian = Buffer.from(digits.padStart(size * 2, "0"), "hex");
    this.position += bigEndian.reverse().copy(this.bytes, this.position);
  }

  private string(text: string): void {
    const { length } = text;
    if (length > SHORT_STRING) {
      const isWide = BEYOND_LATIN1.test(text);
      this.reserve(isWide ? length * 2 : length);
      this.count(length * 2 + (isWide ? 1 : 0));
      this.position += this.bytes.write(text, this.position, isWide ? "utf16le" : "latin1");
      return;
    }
    this.reserve(length * 2);
    const { bytes } = this;
    const start = this.position + 1;
    let seen = 0;
    for (let index = 0; index < length; index++) seen |= bytes[start + index] = text.charCodeAt(index);
    const isWide = seen > 255;
    this.tag(length * 2 + (isWide ? 1 : 0));
    for (let index = 0; isWide && index < length; index++) {
      const unit = text.charCodeAt(index);
      bytes[start + index * 2] = unit;
      bytes[start + index * 2 + 1] = unit >> 8;
    }
    this.position += isWide ? length * 2 : length;
  }

  private array(items: readonly unknown[], repairOfOwn?: Repair): Repair | undefined {
    let repair = repairOfOwn;
    this.counted(ARRAY, items.length);
    for (let index = 0; index < items.length; index++) {
      const inner = this.value(items[index]);
      if (inner) (repair ??= [null]).push(index, inner);
    }
    return repair;
  }

  private record(record: object, repairOfOwn?: Repair): Repair | undefined {
    let repair = repairOfOwn;
    this.counted(OBJECT, Object.keys(record).length);
    // V8 reads a property by its position when the key comes from for-in.
    for (const key in record) {
      if (!Object.prototype.hasOwnProperty.call(record, key)) continue;
      this.reserve(0);
      this.count(this.atomOf(key) * 2);
      const inner = this.value((record as Record<string, unknown>)[key]);
      if (inner) (repair ??= [null]).push(key, inner);
    }
    return repair;
  }

  private atomOf(key: string): number {
    let known = this.atoms.get(key);
    if (known === undefined) this.atoms.set(key, (known = { message: 0, atom: 0 }));
    if (known.message !== this.message) {
      known.message = this.message;
      known.atom = this.keys.push(key);
    }
    return known.atom;
  }

  private instance(value: object): Repair | undefined {
    if (types.isMap(value)) return this.array([...value].flat(), ["Map"]);
    if (types.isSet(value)) return this.array([...value], ["Set"]);
    if (isError(value)) return this.record((this.host as EngineHost).describeError(value), ["Error"]);
    if (types.isUint8Array(value)) {
      this.reserve(value.length);
      this.counted(TYPED_ARRAY, UINT8);
      this.count(value.length);
      this.count(0);
      this.counted(ARRAY_BUFFER, value.length);
      this.count(NOT_RESIZABLE);
      this.bytes.set(value, this.position);
      this.position += value.length;
    } else if (types.isDate(value)) {
      this.tag(DATE);
      this.number(value.getTime());
    } else return this.handle(value) ?? this.record(value);
    return undefined;
  }

  /** Undefined, with nothing written, unless it is one. */
  private handle(value: unknown): Repair | undefined {
    const notice = (this.host as EngineHost).admit(value);
    return notice && this.record(notice, ["Handle"]);
  }

  private reserve(size: number): void {
    if (this.position + size + SLACK > this.bytes.length) this.grow(this.position + size + SLACK);
  }

  private grow(needed: number): void {
    const grown = Buffer.allocUnsafeSlow(Math.max(needed + 1024, this.bytes.length * 2));
    this.bytes.copy(grown, 0, 0, this.position);
    this.bytes = grown;
  }
}
