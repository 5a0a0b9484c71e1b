import { fromErrorRecord } from "../../errors/error-record.js";
import { failure, isFailure, type ErrorCode } from "../../errors/exceptions.js";
import * as format from "./format.js";
import { Bytes } from "./format.js";
import type { Passed } from "./passables.js";
import { readerFor, type RecordReader } from "./record-reader.js";
import { messageTooDeep, messageTooLarge } from "./refusal.js";
import { Decimal, Double, PreciseDate, setField, type MessageLimits } from "./values.js";

/** A slice keeps its parent string alive, so the text is read in windows no longer than this. */
const TEXT_WINDOW = 2048;
const SHORT_LIST = 64;
const NOTHING = Bytes.allocate(8);

const damaged = () =>
  failure("BAD_VALUE", "The message is damaged. Check that both ends run the same version of Pienza.");

/** Reads one message at a time, trusting none of it. It runs no user code, so one serves a thread. */
export class Decoder {
  /** What travels beside the message. Set it before `read`. */
  passed: Passed = undefined;
  private bytes = NOTHING;
  private view = NOTHING.view;
  private position = 0;
  private valuesEnd = 0;
  private end = 0;
  private wide = false;
  private window = "";
  private windowStart = 0;
  private windowPosition = 0;
  private allowance = 0;
  private exact = false;
  private limits: MessageLimits = { messageSize: 0, messageNesting: 0 };
  private readonly shapes: RecordReader[] = [];
  private shapeCount = 0;

  /** With `exact`, yields Double, Decimal and PreciseDate where JavaScript's types would lose something. */
  open(bytes: Bytes, start: number, end: number, limits: MessageLimits, exact: boolean): void {
    if (end - start < 4) throw damaged();
    this.allowance = limits.messageSize - (end - start);
    if (this.allowance < 0) throw messageTooLarge(limits);
    const layout = bytes.view.getUint32(start, true);
    this.bytes = bytes;
    this.view = bytes.view;
    this.position = start + 4;
    this.valuesEnd = this.windowStart = start + (layout >>> 1);
    this.end = end;
    this.wide = (layout & 1) === 1;
    this.window = "";
    this.windowPosition = this.shapeCount = 0;
    this.limits = limits;
    this.exact = exact;
    if (this.valuesEnd > end) throw damaged();
  }

  /** Lets go of the message, which may be large. */
  close(): void {
    this.bytes = NOTHING;
    this.view = NOTHING.view;
    this.passed = undefined;
    if (this.shapeCount > 64) this.shapes.length = 0;
  }

  /** Throws BAD_VALUE or LIMIT_EXCEEDED. */
  read(depth = 0): unknown {
    let value;
    try {
      value = this.value(depth);
    } catch (error) {
      throw isFailure(error) ? error : damaged();
    }
    if (this.position > this.valuesEnd) throw damaged();
    return value;
  }

  readArguments(): unknown[] {
    this.allowance += format.CONTAINER_WEIGHT;
    const args = this.read(-1);
    if (!Array.isArray(args)) throw damaged();
    return args;
  }

  readNames(): readonly [string, string] {
    let names: unknown;
    if (this.position + 7 <= this.valuesEnd && this.view.getUint8(this.position) === format.NEW_SHAPE) {
      this.position++;
      names = this.newShape().keys;
    } else {
      names = this.read();
    }
    if (!Array.isArray(names) || typeof names[0] !== "string" || typeof names[1] !== "string")
      throw damaged();
    return names as [string, string];
  }

  value(depth: number): unknown {
    if (this.position >= this.valuesEnd) throw damaged();
    const tag = this.view.getUint8(this.position++);
    if (tag >= format.SMALL_INT) return tag - format.SMALL_INT;
    if (tag >= format.SHORT_TEXT) return this.text(tag - format.SHORT_TEXT);
    if (tag === format.NUMBER) return this.view.getFloat64(this.advance(8), true);
    if (tag === format.INT32) return this.view.getInt32(this.advance(4), true);
    return this.compound(tag, depth);
  }

  private compound(tag: number, depth: number): unknown {
    if (tag === format.KNOWN_SHAPE) return this.knownShape().read(this, this.descend(depth));
    if (tag === format.NULL) return null;
    if (tag === format.TRUE) return true;
    if (tag === format.FALSE) return false;
    if (tag === format.ARRAY) return this.array(this.descend(depth));
    if (tag === format.NEW_SHAPE) return this.newShape().read(this, this.descend(depth));
    return this.rare(tag, depth);
  }

  private rare(tag: number, depth: number): unknown {
    switch (tag) {
      case format.UNDEFINED:
        return undefined;
      case format.DOUBLE: {
        const value = this.view.getFloat64(this.advance(8), true);
        return this.exact ? new Double(value) : value;
      }
      case format.BIGINT: {
        const negative = this.view.getUint8(this.advance(1)) === 1;
        const magnitude = BigInt(`0x${this.string()}`);
        return negative ? -magnitude : magnitude;
      }
      case format.TEXT:
        return this.text(this.view.getUint16(this.advance(2), true));
      case format.PADDING:
        if (this.view.getUint8(this.position) !== format.UTF16) throw damaged();
        return this.value(depth);
      case format.LATIN1:
      case format.UTF16: {
        const start = this.advance(this.count());
        return this.bytes.u8.toString(tag === format.UTF16 ? "utf16le" : "latin1", start, this.position);
      }
      case format.BYTES:
        return this.binary();
      case format.DATE:
        return this.date();
      case format.DECIMAL:
        return this.exact ? new Decimal(this.string()) : this.string();
      case format.DICTIONARY:
        return this.dictionary(this.descend(depth));
      case format.MAP:
        return this.map(this.descend(depth));
      case format.SET:
        return this.set(this.descend(depth));
      case format.ERROR:
        return this.error(this.descend(depth));
      case format.HANDLE:
        return this.handle();
      default:
        throw damaged();
    }
  }

  private handle(): object {
    this.charge(format.HANDLE_WEIGHT);
    const value = this.passed?.[this.view.getUint32(this.advance(4), true)];
    if (value === undefined) throw damaged();
    return value;
  }

  private advance(size: number): number {
    const start = this.position;
    this.position = start + size;
    return start;
  }

  /** Every item takes at least a byte, so a count past the end is a lie and allocates nothing. */
  private count(): number {
    const count = this.view.getUint32(this.advance(4), true);
    if (count > this.valuesEnd - this.position) throw damaged();
    return count;
  }

  private charge(weight: number): void {
    this.allowance -= weight;
    if (this.allowance < 0) throw messageTooLarge(this.limits);
  }

  private descend(depth: number): number {
    if (depth >= this.limits.messageNesting) throw messageTooDeep(this.limits);
    this.charge(format.CONTAINER_WEIGHT);
    return depth + 1;
  }

  private string(): string {
    const tag = this.view.getUint8(this.position);
    const isString =
      tag >= format.SHORT_TEXT ? tag < format.SMALL_INT : tag >= format.TEXT && tag <= format.UTF16;
    if (!isString && tag !== format.PADDING) throw damaged();
    return this.value(0) as string;
  }

  private text(length: number): string {
    if (this.windowPosition + length > this.window.length) this.slideWindow(length);
    const start = this.windowPosition;
    this.windowPosition = start + length;
    return this.window.substring(start, start + length);
  }

  private slideWindow(needed: number): void {
    const width = this.wide ? 2 : 1;
    this.windowStart += this.windowPosition * width;
    this.windowPosition = 0;
    const end = Math.min(this.end, this.windowStart + TEXT_WINDOW * width);
    this.window = this.bytes.u8.toString(this.wide ? "utf16le" : "latin1", this.windowStart, end);
    if (this.window.length < needed) throw damaged();
  }

  private binary(): Uint8Array {
    this.charge(format.HEAVY_WEIGHT);
    const size = this.count();
    return new Uint8Array(new Uint8Array(this.bytes.buffer, this.advance(size), size));
  }

  private date(): Date | PreciseDate {
    this.charge(format.CONTAINER_WEIGHT);
    const epochMs = this.view.getFloat64(this.advance(8), true);
    const nanoseconds = this.view.getUint32(this.advance(4), true);
    if (nanoseconds > 999_999) throw damaged();
    return this.exact && nanoseconds > 0 ? new PreciseDate(epochMs, nanoseconds) : new Date(epochMs);
  }

  private array(depth: number): unknown[] {
    const count = this.count();
    // A long one grows as items arrive: nested counts that each claim the whole message must not be believed.
    const items = count <= SHORT_LIST ? new Array<unknown>(count) : [];
    for (let index = 0; index < count; index++) items[index] = this.value(depth);
    return items;
  }

  private newShape(): RecordReader {
    const hash = this.view.getInt32(this.advance(4), true);
    const wordCount = this.view.getUint16(this.advance(2), true);
    const start = this.advance(wordCount * 4);
    const reader = this.position > this.valuesEnd ? undefined : readerFor(hash, this.bytes, start, wordCount);
    if (reader === undefined) throw damaged();
    this.shapes[this.shapeCount++] = reader;
    return reader;
  }

  private knownShape(): RecordReader {
    const index = this.view.getUint32(this.advance(4), true);
    if (index >= this.shapeCount) throw damaged();
    return this.shapes[index] as RecordReader;
  }

  private entryCount(): number {
    const count = this.count();
    this.charge(count * format.ENTRY_WEIGHT);
    return count;
  }

  private dictionary(depth: number): Record<string, unknown> {
    const record = {};
    for (let left = this.entryCount(); left > 0; left--) setField(record, this.string(), this.value(depth));
    return record;
  }

  /** Reads the tag if it is next. */
  private skips(tag: number): boolean {
    const isNext = this.view.getUint8(this.position) === tag;
    if (isNext) this.position++;
    return isNext;
  }

  private error(depth: number): Error {
    this.charge(format.ERROR_WEIGHT);
    const isAggregate = this.view.getUint8(this.advance(1)) === 1;
    const [name, message] = [this.string(), this.string()];
    const component = this.skips(format.UNDEFINED) ? undefined : this.string();
    const code = this.skips(format.UNDEFINED) ? undefined : (this.string() as ErrorCode);
    const fields: Record<string, unknown> = {};
    while (!this.skips(format.NULL)) {
      this.charge(format.ENTRY_WEIGHT);
      setField(fields, this.string(), this.value(depth));
    }
    const stack = this.string();
    return fromErrorRecord({
      name,
      message,
      stack,
      fields,
      component,
      code,
      isAggregate,
      causeValue: fields.cause,
    });
  }

  private map(depth: number): Map<unknown, unknown> {
    this.charge(format.HEAVY_WEIGHT);
    const map = new Map<unknown, unknown>();
    const count = this.entryCount();
    for (let left = count; left > 0; left--) map.set(this.value(depth), this.value(depth));
    if (map.size !== count) throw collision("keys of a map");
    return map;
  }

  private set(depth: number): Set<unknown> {
    this.charge(format.HEAVY_WEIGHT);
    const set = new Set<unknown>();
    const count = this.entryCount();
    for (let left = count; left > 0; left--) set.add(this.value(depth));
    if (set.size !== count) throw collision("members of a set");
    return set;
  }
}

/** Ruby's 1 and 1.0, say, are one number in JavaScript. */
function collision(what: string): Error {
  return failure("BAD_VALUE", `Two ${what} are equal in JavaScript, so one would be lost. Make them differ.`);
}
