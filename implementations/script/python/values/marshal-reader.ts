/**
 * Values come out in Python's marshal format, which it writes in C. The bytes are the guest's, and so hostile.
 *
 * A plain message is the value as marshal sees it. That will not do for dates, decimals, subclasses
 * or buffers (marshal passes off any buffer as bytes), so for those the guest sends a tagged message,
 * in which every tuple is a tag and its operands: see `tagged` in guest/pienza/_values.py.
 */
import { WEIGHTS } from "../../../../runtime/internal/engines.js";
import {
  Decimal,
  Double,
  isFailure,
  messageTooDeep,
  messageTooLarge,
  pathStep,
  PreciseDate,
  setField,
  type MessageLimits,
} from "../../../../runtime/spi.js";
import { malformed, MarshalCursor } from "./marshal-cursor.js";
import { LEFT_OUT, type ErrorLink } from "../../../shared/sandbox/errors.js";
import type { GuestHandles } from "../../../shared/sandbox/guest-handles.js";
import { explained, RefusedValue, within } from "../../../shared/sandbox/refused-value.js";

// Type codes, as CPython's marshal.c names them.
const TYPE_TUPLE = 0x28;
const TYPE_SMALL_TUPLE = 0x29;
const TYPE_NULL = 0x30;
const TYPE_SET = 0x3c;
const TYPE_FROZENSET = 0x3e;
const TYPE_ASCII_INTERNED = 0x41;
const TYPE_FALSE = 0x46;
const TYPE_NONE = 0x4e;
const TYPE_TRUE = 0x54;
const TYPE_SHORT_ASCII_INTERNED = 0x5a;
const TYPE_LIST = 0x5b;
const TYPE_ASCII = 0x61;
const TYPE_BINARY_FLOAT = 0x67;
const TYPE_INT = 0x69;
const TYPE_LONG = 0x6c;
const TYPE_REF = 0x72;
const TYPE_STRING = 0x73;
const TYPE_INTERNED = 0x74;
const TYPE_UNICODE = 0x75;
const TYPE_SHORT_ASCII = 0x7a;
const TYPE_DICT = 0x7b;
const FLAG_REF = 0x80;

const { CONTAINER_WEIGHT, HEAVY_WEIGHT, ENTRY_WEIGHT, ERROR_WEIGHT, HANDLE_WEIGHT } = WEIGHTS;

/** An error's report has a fixed form, and must arrive however tight the limits are. */
const REPORT_LIMITS: MessageLimits = { messageSize: 2 ** 20, messageNesting: 4 };
/** V8 aborts the process if an array outgrows about 112 million items, which a raised messageSize has room for. */
const MOST_VALUES = 100_000_000;
const MAX_DATE = 8.64e15;
const DECIMAL_DIGITS = /^[-+.\dA-Za-z]+$/;

/** Returned for a plain message that the guest has to send again, tagged. */
export const NOT_PLAIN = Symbol("not plain");
const UNFINISHED = Symbol("unfinished");

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

const notPlain = new Error("not plain");

/** What stands in a message for the guest's handles and streams. */
export type HandleSource = Pick<GuestHandles, "offer" | "passOn">;

export class MarshalReader {
  private readonly cursor: MarshalCursor;
  private weight: number;
  private shared: unknown[] = [];
  private valuesLeft = MOST_VALUES;
  private isInLink = false;
  /** The members of the dicts being read, since a dict's last key may show that it is a Map. */
  private readonly members: unknown[] = [];

  constructor(
    private limits: MessageLimits,
    bytes: Buffer,
    start: number,
    end: number,
    private readonly isTagged: boolean,
    private readonly errorValue: (link: ErrorLink) => Error,
    private readonly handles?: HandleSource,
  ) {
    this.cursor = new MarshalCursor(bytes, start, end);
    this.weight = end - start;
  }

  /** What all that it has read counts against `messageSize`. */
  get size(): number {
    return this.weight;
  }

  /**
   * Reads the next value. What the guest shares stays shared, for the wire's encoder to measure.
   * Throws BAD_VALUE, with a path that starts at `root`, or LIMIT_EXCEEDED.
   */
  read(root: string, depth = 0): unknown {
    this.charge(0);
    if (this.shared.length > 0) this.shared = [];
    try {
      return this.value(depth);
    } catch (error) {
      if (error === notPlain) return NOT_PLAIN;
      throw explained(error, root);
    }
  }

  readReport(): unknown {
    const { limits } = this;
    const messageSize = limits.messageSize + REPORT_LIMITS.messageSize;
    this.limits = { ...REPORT_LIMITS, messageSize };
    const report = this.read("error");
    this.limits = { ...limits, messageSize };
    return report;
  }

  /**
   * `parts` are an error's name, message, stack, token, whether it is a group, and then each field's key and value.
   * Each value is a message of its own, so that one that cannot cross is simply left out.
   * So is one that passes a limit, unless the error is a value, which then lies at `depth`.
   */
  linkOf(parts: unknown, depth?: number): ErrorLink {
    const [name, message, stack, token, isAggregate, ...fields] = listOf(parts);
    return { name, message, stack, token, isAggregate, fields: this.fieldsOf(fields, depth) };
  }

  private *fieldsOf(fields: readonly unknown[], depth: number | undefined): ErrorLink["fields"] {
    for (let index = 0; index < fields.length; index += 2) {
      const message = fields[index + 1];
      let value: unknown = LEFT_OUT;
      try {
        if (message instanceof Uint8Array) value = this.readEnclosed(message, depth);
      } catch (error) {
        if (depth !== undefined && !(isFailure(error) && error.code === "BAD_VALUE")) throw error;
        this.weight += ERROR_WEIGHT;
      }
      yield [fields[index], value];
    }
  }

  /** Reads a tagged message that came as bytes within this one, out of the same allowance. */
  private readEnclosed(message: Uint8Array, depth: number | undefined): unknown {
    const bytes = Buffer.from(message.buffer, message.byteOffset, message.length);
    const reader = new MarshalReader(this.limits, bytes, 0, bytes.length, true, this.errorValue);
    // The guest may name one message many times, so each reading costs something.
    reader.weight = this.weight + (bytes.length >> 1);
    try {
      return reader.read("error", depth);
    } finally {
      this.weight = reader.weight;
    }
  }

  private value(depth: number): unknown {
    if (--this.valuesLeft < 0) throw tooMany();
    const code = this.cursor.byte();
    if (code < FLAG_REF) return this.typed(code, depth);
    const index = this.shared.push(UNFINISHED) - 1;
    return (this.shared[index] = this.typed(code - FLAG_REF, depth));
  }

  private typed(type: number, depth: number): unknown {
    switch (type) {
      case TYPE_REF:
        return this.reference();
      case TYPE_INT:
        return this.cursor.int32();
      case TYPE_SHORT_ASCII:
      case TYPE_SHORT_ASCII_INTERNED:
        return this.cursor.ascii(this.cursor.byte());
      case TYPE_ASCII:
      case TYPE_ASCII_INTERNED:
        return this.cursor.ascii(this.cursor.count());
      case TYPE_UNICODE:
      case TYPE_INTERNED:
        return this.cursor.unicode();
      case TYPE_BINARY_FLOAT:
        return this.cursor.float();
      case TYPE_NONE:
        return null;
      case TYPE_TRUE:
        return true;
      case TYPE_FALSE:
        return false;
      case TYPE_LONG:
        return this.cursor.long();
      case TYPE_DICT:
        return this.dict(this.descend(depth));
      case TYPE_LIST:
        return this.list(this.cursor.count(), this.descend(depth));
      case TYPE_SMALL_TUPLE:
        return this.isTagged
          ? this.tag(this.cursor.byte(), depth)
          : this.list(this.cursor.byte(), this.descend(depth));
      case TYPE_TUPLE:
        return this.list(this.cursor.count(), this.descend(depth));
      case TYPE_SET:
      case TYPE_FROZENSET:
        return this.set(this.descend(depth));
      default:
        if (!this.isTagged) throw notPlain;
        if (type !== TYPE_STRING) throw malformed();
        this.charge(HEAVY_WEIGHT);
        return this.cursor.binary();
    }
  }

  private charge(weight: number): void {
    this.weight += weight;
    if (this.weight > this.limits.messageSize) throw messageTooLarge(this.limits);
  }

  private descend(depth: number): number {
    if (depth >= this.limits.messageNesting) throw messageTooDeep(this.limits);
    this.charge(CONTAINER_WEIGHT);
    return depth + 1;
  }

  private reference(): unknown {
    const index = this.cursor.int32();
    if (index < 0 || index >= this.shared.length) throw malformed();
    const value = this.shared[index];
    if (value === UNFINISHED) throw new RefusedValue("a cycle", "Refer to the outer value by an id instead.");
    return value;
  }

  private list(count: number, depth: number): unknown[] {
    if (count > this.valuesLeft) throw tooMany();
    const items: unknown[] = [];
    try {
      while (items.length < count) items.push(this.value(depth));
    } catch (error) {
      throw within(error, pathStep(items.length));
    }
    return items;
  }

  private dict(depth: number): object {
    const { members } = this;
    const first = members.length;
    let isRecord = true;
    while (this.cursor.peek() !== TYPE_NULL) {
      const index = (members.length - first) >> 1;
      let key: unknown;
      try {
        key = this.value(depth);
        isRecord &&= typeof key === "string";
        members.push(key, this.value(depth));
      } catch (error) {
        if (key === undefined) throw within(error, `.keys()[${index}]`);
        throw within(error, isRecord ? pathStep(key as string) : `.values()[${index}]`);
      }
    }
    this.cursor.byte();
    const dict = isRecord ? this.record(first) : this.map(members, first);
    while (members.length > first) members.pop();
    return dict;
  }

  private record(first: number): object {
    const { members } = this;
    const record: Record<string, unknown> = {};
    for (let index = first; index < members.length; index += 2) {
      setField(record, members[index] as string, members[index + 1]);
    }
    return record;
  }

  private map(members: readonly unknown[], first: number): Map<unknown, unknown> {
    const size = (members.length - first) / 2;
    this.charge(HEAVY_WEIGHT + size * ENTRY_WEIGHT);
    const map = new Map<unknown, unknown>();
    const seen = new Set<unknown>();
    for (let index = 0; index < size; index++) {
      const key = members[first + index * 2];
      if (!addKey(seen, key)) throw within(collision(), `.keys()[${index}]`);
      map.set(key, members[first + index * 2 + 1]);
    }
    return map;
  }

  private set(depth: number): Set<unknown> {
    const count = this.cursor.count();
    this.charge(HEAVY_WEIGHT + count * ENTRY_WEIGHT);
    const set = new Set<unknown>();
    const seen = new Set<unknown>();
    try {
      while (set.size < count) {
        const item = this.value(depth);
        if (!addKey(seen, item)) throw collision();
        set.add(item);
      }
    } catch (error) {
      throw within(error, `.values()[${set.size}]`);
    }
    return set;
  }

  private tag(size: number, depth: number): unknown {
    const name = this.operand();
    if (name === "set" && size === 2) {
      this.expectList();
      return this.set(this.descend(depth));
    }
    if (name === "map" && size === 2) return this.pairs(this.descend(depth));
    if (name === "error" && size === 2) return this.error(this.descend(depth));
    if (name === "deep") throw messageTooDeep(this.limits);
    if (name === "large") throw messageTooLarge(this.limits);
    if (name === "absent" && size === 1) return undefined;
    this.charge(CONTAINER_WEIGHT);
    if (name === "decimal" && size === 2) return this.decimal(this.operand());
    if (name === "held" && size === 2) return this.handleSource().passOn(this.operand());
    if (size !== 3) throw malformed();
    if (name === "offer") return this.handleSource().offer(this.operand(), this.operand());
    if (name === "instant") return instant(this.operand(), this.operand());
    throw name === "refused" ? refusal(this.operand(), this.operand()) : malformed();
  }

  private handleSource(): HandleSource {
    if (this.handles === undefined) throw malformed();
    this.charge(HANDLE_WEIGHT);
    return this.handles;
  }

  private error(depth: number): Error {
    if (this.isInLink) throw malformed();
    this.charge(ERROR_WEIGHT);
    this.isInLink = true;
    // A flat list.
    const parts = this.value(this.limits.messageNesting - 1);
    this.isInLink = false;
    this.charge(listOf(parts).length);
    return this.errorValue(this.linkOf(parts, depth));
  }

  private decimal(digits: unknown): Decimal {
    if (typeof digits !== "string") throw malformed();
    // The same long text may be named many times, and is scanned each time.
    this.charge(digits.length >> 3);
    if (!DECIMAL_DIGITS.test(digits)) throw malformed();
    return new Decimal(digits);
  }

  /** Never a container, so that tags cannot nest without counting as depth. */
  private operand(): unknown {
    if ((this.cursor.peek() & ~FLAG_REF) === TYPE_SMALL_TUPLE) throw malformed();
    return this.value(this.limits.messageNesting);
  }

  private expectList(): void {
    const code = this.cursor.byte();
    if ((code & ~FLAG_REF) !== TYPE_LIST) throw malformed();
    if (code >= FLAG_REF) this.shared.push(UNFINISHED);
  }

  private pairs(depth: number): Map<unknown, unknown> {
    this.expectList();
    const count = this.cursor.count();
    if (count % 2 !== 0) throw malformed();
    const members: unknown[] = [];
    try {
      while (members.length < count) members.push(this.value(depth));
    } catch (error) {
      throw within(error, `.${members.length % 2 === 0 ? "keys" : "values"}()[${members.length >> 1}]`);
    }
    return this.map(members, 0);
  }
}

const tooMany = () =>
  new RefusedValue(`part of over ${MOST_VALUES} values in one message`, "Send them in parts.");

const collision = () =>
  new RefusedValue("a key that JavaScript finds equal to an earlier one", "Make the keys differ in value.");

/** Adds the key as JavaScript will receive it, where a Decimal is its digits. False if it is there already. */
function addKey(seen: Set<unknown>, key: unknown): boolean {
  const { size } = seen;
  return seen.add(key instanceof Double ? key.value : key instanceof Decimal ? key.digits : key).size > size;
}

function instant(epochMs: unknown, microseconds: unknown): Date | PreciseDate {
  if (!isWithin(epochMs, -MAX_DATE, MAX_DATE) || !isWithin(microseconds, 0, 999)) throw malformed();
  return microseconds === 0 ? new Date(epochMs) : new PreciseDate(epochMs, microseconds * 1000);
}

function refusal(what: unknown, remedy: unknown): RefusedValue {
  if (typeof what !== "string" || typeof remedy !== "string") return malformed();
  return new RefusedValue(what.slice(0, 200), remedy.slice(0, 200));
}

function isWithin(value: unknown, least: number, most: number): value is number {
  return Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
}
