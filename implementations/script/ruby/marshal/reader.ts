import { isUtf8 } from "node:buffer";
import { isPlainObject, WEIGHTS } from "../../../../runtime/internal/engines.js";
import { Decimal, Double, messageTooLarge, setField, type MessageLimits } from "../../../../runtime/spi.js";
import { Cursor, MalformedMessage } from "./cursor.js";
import * as format from "./format.js";
import { readTime } from "./time.js";
import { TOO_DEEP, Unfit } from "./unfit.js";

/** The guest keeps to SHALLOW, and a level of its nesting takes at most a few of ours. */
const MAX_DEPTH = 8 * format.SHALLOW;
const { CONTAINER_WEIGHT, HEAVY_WEIGHT, ENTRY_WEIGHT, ERROR_WEIGHT, HANDLE_WEIGHT } = WEIGHTS;
/** The guest keeps a list of items well below this, unless it is one item that is marshalled apart. */
const MOST_ITEM_BYTES = 256 * 1024;

const CYCLE = new Unfit("a cycle", "Refer to the outer value by an id instead.");
const BARE_FUNCTION =
  "Wrap it in Pienza.by_reference to let the receiver call it, or send plain data instead.";
const FUNCTIONS = ["Proc", "Method"];
const DECIMAL = /^(?:[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|Infinity)|NaN)$/i;
const NO_VARIABLES: ReadonlyMap<unknown, unknown> = new Map();
const SPECIAL_FLOATS = new Map([
  ["inf", Infinity],
  ["-inf", -Infinity],
]);

export interface Received {
  readonly value: unknown;
  /** Whether an Unfit may stand somewhere in it. */
  readonly hasUnfit: boolean;
}

/** Makes the values that are more than data. */
export interface Makers {
  /** From what guest/errors.rb has described. */
  error(record: Record<string, unknown>): Error;
  /** Of one of the guest's exports. With the kind "held", it is a handle that the guest passes on. */
  handle(kind: unknown, id: unknown): object;
}

export interface Item extends Received {
  readonly size: number;
}

/** Reads hostile bytes and keeps no view of them. Throws LIMIT_EXCEEDED or MalformedMessage. */
export function readMessage(bytes: Buffer, limits: MessageLimits, makers: Makers): Item {
  return new Reader(bytes, limits, makers).message();
}

/** Reads a list of a stream's items, as guest/lib/pienza/passing/batch.rb makes it. Each has the limits to itself. */
export function readItems(
  bytes: Buffer,
  makers: Makers,
): { readonly count: number; next(limits: MessageLimits): Item } {
  const reader = new Reader(bytes, { messageSize: 0, messageNesting: 0 }, makers);
  return { count: reader.openItems(), next: (limits) => reader.item(limits) };
}

/** The number or digits by which JavaScript would tell a key from the others. */
const plainKey = (key: unknown) =>
  key instanceof Double ? key.value : key instanceof Decimal ? key.digits : key;

class Reader {
  private readonly cursor: Cursor;
  /** A container's place holds CYCLE until it is complete. */
  private readonly objects: unknown[] = [];
  private readonly symbols: (string | Unfit)[] = [];
  private hasUnfit = false;
  private depth = 0;
  private size = 0;
  private isItems = false;

  constructor(
    bytes: Buffer,
    private limits: MessageLimits,
    private readonly makers: Makers,
  ) {
    this.cursor = new Cursor(bytes);
  }

  message(): Item {
    this.charge(this.cursor.remaining);
    const items = this.isKnownVersion() ? this.value() : undefined;
    if (!Array.isArray(items) || this.cursor.remaining > 0) throw new MalformedMessage();
    return { value: items.at(-1), hasUnfit: this.hasUnfit, size: this.size };
  }

  openItems(): number {
    if (!this.isKnownVersion() || this.cursor.byte() !== format.ARRAY) throw new MalformedMessage();
    this.isItems = true;
    this.objects.push(CYCLE);
    return this.cursor.count();
  }

  item(limits: MessageLimits): Item {
    const { cursor } = this;
    const { remaining } = cursor;
    const type = cursor.byte();
    if (type === format.STRING) {
      this.objects.push(CYCLE);
      // Only a walk finds one that is too deep, before it is in a batch with others.
      return { ...readMessage(cursor.run(), limits, this.makers), hasUnfit: true };
    }
    if (remaining > MOST_ITEM_BYTES) throw new MalformedMessage();
    [this.limits, this.size, this.hasUnfit] = [limits, 0, false];
    const value = type === format.ARRAY ? this.flatItem() : this.typed(type, false, undefined);
    if (value instanceof Unfit) this.hasUnfit = true;
    this.charge(remaining - cursor.remaining);
    return { value, hasUnfit: this.hasUnfit, size: this.size };
  }

  /** Its last part is the list of the others' keys, which many items share, or null if it is a list itself. */
  private flatItem(): unknown {
    this.objects.push(CYCLE);
    const parts = this.items(1);
    const keys = parts.pop();
    if (!Array.isArray(keys)) return parts;
    const pairs: unknown[] = [];
    for (const [index, part] of parts.entries()) {
      const key: unknown = keys[index] ?? null;
      if (key instanceof Unfit) this.hasUnfit = true;
      else if (typeof key === "string") this.charge(key.length);
      pairs.push(key, part);
    }
    return this.hash(pairs);
  }

  private isKnownVersion(): boolean {
    return format.VERSION.every((byte) => this.cursor.byte() === byte);
  }

  private value(hasVariables = false, subclass?: string): unknown {
    if (++this.depth > MAX_DEPTH) throw new MalformedMessage();
    const value = this.typed(this.cursor.byte(), hasVariables, subclass);
    this.depth--;
    if (value instanceof Unfit) this.hasUnfit = true;
    return value;
  }

  private typed(type: number, hasVariables: boolean, subclass: string | undefined): unknown {
    switch (type) {
      case format.NIL:
        return null;
      case format.TRUE:
        return true;
      case format.FALSE:
        return false;
      case format.FIXNUM:
        return this.cursor.long();
      case format.LINK:
        return this.linked(this.objects);
      case format.SYMBOL_LINK:
        return this.linked(this.symbols);
      case format.SYMBOL: {
        const index = this.symbols.push("") - 1;
        const bytes = this.cursor.textOrRun();
        const encoding = hasVariables ? this.encoding() : "UTF-8";
        return (this.symbols[index] = this.text(bytes, encoding ?? "binary"));
      }
      case format.WITH_VARIABLES:
        return this.value(true);
      case format.EXTENDED:
      case format.SUBCLASS:
        return this.value(hasVariables, this.name());
      case format.USER_BYTES:
        return this.userBytes(hasVariables);
    }
    const index = this.objects.push(CYCLE) - 1;
    if (type === format.STRING) return (this.objects[index] = this.string(hasVariables, subclass));
    const value = (this.objects[index] = this.numbered(type, subclass));
    if (hasVariables) this.variables();
    return value;
  }

  private numbered(type: number, subclass: string | undefined): unknown {
    switch (type) {
      case format.FLOAT:
        return this.float();
      case format.BIGNUM:
        return this.integer();
      case format.ARRAY:
        return this.array(subclass);
      case format.HASH:
        return this.hash(this.items(2));
      case format.HASH_WITH_DEFAULT: {
        const hash = this.hash(this.items(2));
        this.value();
        return hash;
      }
      case format.STRUCT:
        this.name();
        return this.hash(this.items(2));
      case format.OBJECT:
        return this.object();
      case format.USER_VALUE:
      case format.DATA: {
        const unfit = this.instanceOf(this.name());
        this.value();
        return unfit;
      }
      case format.REGEXP:
        this.cursor.run();
        this.cursor.byte();
        return this.instanceOf("Regexp");
      case format.CLASS:
      case format.MODULE:
        this.cursor.run();
        return this.instanceOf(type === format.CLASS ? "Class" : "Module");
    }
    throw new MalformedMessage();
  }

  private linked(table: readonly unknown[]): unknown {
    const value = table[this.cursor.long()];
    if (value === undefined) throw new MalformedMessage();
    // It may have come with an earlier item, and this one may be sent without that.
    if (this.isItems && typeof value === "string") this.charge(value.length);
    return value;
  }

  private name(): string {
    const name = this.value();
    return typeof name === "string" ? name : "Object";
  }

  private items(perEntry: number): unknown[] {
    const count = this.cursor.count(perEntry) * perEntry;
    this.charge(CONTAINER_WEIGHT);
    const items: unknown[] = [];
    while (items.length < count) items.push(this.value());
    return items;
  }

  private variables(): Map<unknown, unknown> {
    const variables = new Map<unknown, unknown>();
    for (let count = this.cursor.count(2); count > 0; count--) {
      this.charge(ENTRY_WEIGHT);
      variables.set(this.value(), this.value());
    }
    return variables;
  }

  /** Undefined for binary. US-ASCII counts as UTF-8, which holds it. */
  private encoding(): string | undefined {
    let encoding: string | undefined;
    for (let count = this.cursor.count(2); count > 0; count--) {
      const name = this.value();
      const value = this.value();
      if (name === "E") encoding = "UTF-8";
      else if (name === "encoding") {
        encoding = value instanceof Uint8Array ? String.fromCharCode(...value.subarray(0, 40)) : "unknown";
      }
    }
    return encoding;
  }

  private string(hasVariables: boolean, subclass: string | undefined): unknown {
    const bytes = this.cursor.textOrRun();
    const encoding = hasVariables ? this.encoding() : undefined;
    if (subclass === "Pienza::Values::Foreign") return this.instanceOf(bytes.toString());
    if (subclass === "Pienza::Values::Digits") return this.decimal(bytes.toString());
    if (encoding !== undefined) return this.text(bytes, encoding);
    this.charge(HEAVY_WEIGHT);
    return new Uint8Array(typeof bytes === "string" ? Buffer.from(bytes) : bytes);
  }

  private text(bytes: string | Buffer, encoding: string): string | Unfit {
    if (encoding !== "UTF-8") return this.unfit(`a String in ${encoding}`, 'Call encode("UTF-8") on it.');
    if (typeof bytes === "string" || isUtf8(bytes)) return bytes.toString();
    return this.unfit("a String that is not valid UTF-8", "Call scrub on it, or b to send its bytes.");
  }

  private decimal(digits: string): Decimal {
    if (!DECIMAL.test(digits)) throw new MalformedMessage();
    this.charge(CONTAINER_WEIGHT);
    return new Decimal(digits);
  }

  private float(): number | Double {
    const text = this.cursor.textOrRun().toString();
    const value = SPECIAL_FLOATS.get(text) ?? Number(text);
    return Number.isInteger(value) ? new Double(value) : value;
  }

  private integer(): number | bigint {
    const isNegative = this.cursor.byte() === format.MINUS;
    const magnitude = BigInt(`0x0${Buffer.from(this.cursor.run(2)).reverse().toString("hex")}`);
    const value = isNegative ? -magnitude : magnitude;
    return magnitude <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
  }

  /** The subclasses are the placeholders of guest/values.rb. */
  private array(subclass: string | undefined): unknown {
    const items = this.items(1);
    if (subclass === undefined) return items;
    if (subclass === "Pienza::Values::Pairs") return this.hash(items);
    if (subclass === "Pienza::Values::Members") return this.set(items);
    if (subclass === "Pienza::Values::Failure") return this.error(this.hash(items));
    if (subclass === "Pienza::Values::Passed") {
      this.charge(HANDLE_WEIGHT);
      return this.makers.handle(items[0], items[1]);
    }
    if (subclass === "Pienza::Values::Cycle") return CYCLE;
    return subclass === "Pienza::Values::TooDeep" ? TOO_DEEP : items;
  }

  private error(record: unknown): Error | Unfit {
    if (!isPlainObject(record)) return this.instanceOf("Exception");
    if (record.fields === TOO_DEEP) return TOO_DEEP;
    // Many errors may name the same fields, and each gets a copy.
    this.charge(
      ERROR_WEIGHT + (isPlainObject(record.fields) ? Object.keys(record.fields).length * ENTRY_WEIGHT : 0),
    );
    return this.makers.error(record);
  }

  /** Takes keys and values in turn. */
  private hash(items: readonly unknown[]): unknown {
    const record: Record<string, unknown> = {};
    if (items.length > 128) this.charge((items.length / 2) * ENTRY_WEIGHT);
    for (let index = 0; index < items.length; index += 2) {
      const key = items[index];
      if (typeof key !== "string") return this.map(items);
      if (Object.hasOwn(record, key)) return this.collision();
      setField(record, key, items[index + 1]);
    }
    return record;
  }

  private map(items: readonly unknown[]): Map<unknown, unknown> | Unfit {
    this.charge(HEAVY_WEIGHT + (items.length / 2) * ENTRY_WEIGHT);
    const map = new Map<unknown, unknown>();
    for (let index = 0; index < items.length; index += 2) map.set(items[index], items[index + 1]);
    return new Set(Array.from(map.keys(), plainKey)).size * 2 === items.length ? map : this.collision();
  }

  private set(members: readonly unknown[]): Set<unknown> | Unfit {
    this.charge(HEAVY_WEIGHT + members.length * ENTRY_WEIGHT);
    return new Set(members.map(plainKey)).size === members.length ? new Set(members) : this.collision();
  }

  private object(): unknown {
    const name = this.name();
    const members = this.variables().get("@hash");
    if (name !== "Set" || members === undefined) return this.instanceOf(name);
    if (members instanceof Map) return this.set([...members.keys()]);
    if (!isPlainObject(members)) return members instanceof Unfit ? members : this.instanceOf(name);
    return this.set(Object.keys(members));
  }

  /** Unlike other values, these are numbered after their variables. */
  private userBytes(hasVariables: boolean): unknown {
    const name = this.name();
    const bytes = this.cursor.run();
    const variables = hasVariables ? this.variables() : NO_VARIABLES;
    this.charge(CONTAINER_WEIGHT);
    const value = name === "Time" ? readTime(bytes, variables) : this.instanceOf(name);
    this.objects.push(value);
    return value;
  }

  private instanceOf(name: string): Unfit {
    return this.unfit(
      `${/^[AEIO]/.test(name) ? "an" : "a"} ${name.slice(0, 100)}`,
      FUNCTIONS.includes(name) ? BARE_FUNCTION : undefined,
    );
  }

  private collision(): Unfit {
    return this.unfit(
      "a Hash or Set with keys that other languages take for one",
      'Do not mix :a with "a", or 1 with 1.0.',
    );
  }

  private unfit(what: string, remedy?: string): Unfit {
    this.charge(HEAVY_WEIGHT);
    return new Unfit(what, remedy);
  }

  private charge(weight: number): void {
    this.size += weight;
    if (this.size > this.limits.messageSize) throw messageTooLarge(this.limits);
  }
}
