import { WEIGHTS } from "../../../../runtime/internal/engines.js";
import { messageTooDeep, messageTooLarge, pathStep, setField } from "../../../../runtime/spi.js";
import { LEFT_OUT } from "../../sandbox/errors.js";
import { explained, RefusedValue, within } from "../../sandbox/refused-value.js";
import type { CopyLimits, EngineHost } from "../engine-interface.js";
import type { Heap } from "./heap.js";
import * as layout from "./layout.js";
import { CELL, CLASS, COLLECTION, LIST, SHAPE, VALUE_SIZE, type ValueAddress } from "./layout.js";
import { flatText, keyText, lengthOf, ropeText } from "./strings.js";

const { CONTAINER_WEIGHT, HEAVY_WEIGHT, ENTRY_WEIGHT, ERROR_WEIGHT, HANDLE_WEIGHT } = WEIGHTS;
const MOST_PROTOTYPES = 100;
/** V8 aborts the process when an array grows much longer, which the largest `messageSize` would allow. */
const LONGEST_ARRAY = 100_000_000;

/** The value has a part that only guest code can read or name, such as a getter, a Proxy or a RegExp. */
export const NEEDS_GUEST = new Error("The value must be copied by the guest first.");

const tooManyItems = (most: number) =>
  new RefusedValue("too long a list", `A sandbox allows ${most} items here.`);

/** Addresses that the reader tells objects apart by. */
export interface Landmarks {
  readonly runtime: number;
  readonly objectPrototype: number;
  readonly errorPrototype: number;
  /** The prototype of the placeholders that the guest's copier leaves for what cannot cross. */
  readonly refusedPrototype: number;
  /** That of its copies of errors. */
  readonly describedPrototype: number;
  /** That of its placeholders for handles and streams. */
  readonly passedPrototype: number;
  readonly asyncIteratorAtom: number;
}

/**
 * Copies values out of the engine's heap, where they lie. No guest code runs meanwhile, and each part
 * is charged against the limit before it is copied. The engine's own serializer can do neither: it
 * spells out four billion holes, or the whole buffer behind a small view, in the guest's memory first.
 */
export class ValueReader {
  /** What the last value weighed. */
  size = 0;
  private items = 0;
  private canPass = false;
  private limits: CopyLimits = { messageSize: 0, messageNesting: 0 };
  /** Objects with several owners, which alone can be met twice. Undefined while one is being read. */
  private readonly shared = new Map<number, { value: unknown; size: number } | undefined>();

  constructor(
    private readonly heap: Heap,
    private readonly landmarks: Landmarks,
    private readonly host: Pick<EngineHost, "errorValue" | "pass">,
  ) {}

  /** Throws BAD_VALUE, LIMIT_EXCEEDED or NEEDS_GUEST. A list of arguments starts at a `depth` of -1. */
  read(value: ValueAddress, root: string, limits: CopyLimits, depth = 0, canPass = false): unknown {
    this.canPass = canPass;
    this.limits = limits;
    this.size = this.items = 0;
    try {
      return this.value(value, depth);
    } catch (error) {
      throw explained(error, root);
    } finally {
      if (this.shared.size > 0) this.shared.clear();
    }
  }

  /** False for whatever could have a `then` method that reading it would not come upon. */
  isPlain(value: ValueAddress): boolean {
    const { heap } = this;
    if (heap.tag(value) !== layout.OBJECT) return true;
    const cell = heap.word(value);
    return (
      heap.word(cell + CELL.kind) >>> 16 === CLASS.array ||
      this.prototypeOf(cell) === this.landmarks.objectPrototype
    );
  }

  private charge(size: number): void {
    this.size += size;
    if (this.size > this.limits.messageSize) throw messageTooLarge(this.limits);
  }

  private value(value: ValueAddress, depth: number): unknown {
    const { heap } = this;
    const payload = heap.word(value);
    const tag = heap.tag(value);
    this.charge(1);
    switch (tag) {
      case layout.INT:
        return payload;
      case layout.STRING:
      case layout.ROPE:
        this.charge(lengthOf(heap, payload));
        return tag === layout.STRING ? flatText(heap, payload) : ropeText(heap, payload);
      case layout.OBJECT:
        return heap.word(payload + CELL.references) > 1
          ? this.sharedObject(payload, depth)
          : this.object(payload, depth);
      case layout.BOOL:
        return payload !== 0;
      case layout.NULL:
        return null;
      case layout.UNDEFINED:
        return undefined;
      case layout.SHORT_BIG_INT:
        return BigInt(payload);
      case layout.BIG_INT:
        return this.bigint(payload);
      case layout.SYMBOL:
        throw new RefusedValue("a symbol");
      default:
        return heap.number(value);
    }
  }

  private bigint(digits: number): bigint {
    const size = (this.heap.word(digits + layout.DIGITS.count) >>> 0) * 4;
    this.charge(size * 2);
    const start = digits + layout.DIGITS.limbs;
    const bigEndian = Buffer.from(this.heap.bytes.subarray(start, start + size)).reverse();
    return BigInt.asIntN(size * 8, BigInt(`0x0${bigEndian.toString("hex")}`));
  }

  private sharedObject(cell: number, depth: number): unknown {
    const known = this.shared.get(cell);
    if (known) {
      this.charge(known.size);
      return known.value;
    }
    if (this.shared.has(cell))
      throw new RefusedValue("a cycle", "Refer to the outer value by an id instead.");
    this.shared.set(cell, undefined);
    const before = this.size;
    try {
      const value = this.object(cell, depth);
      this.shared.set(cell, { value, size: this.size - before });
      return value;
    } catch (error) {
      // Reading goes on if it was only a field of an error.
      this.shared.delete(cell);
      throw error;
    }
  }

  private object(cell: number, depth: number): unknown {
    const { heap } = this;
    const kind = heap.word(cell + CELL.kind) >>> 16;
    this.charge(CONTAINER_WEIGHT);
    if (kind === CLASS.date) return new Date(heap.number(cell + CELL.data));
    if (kind === CLASS.uint8Array) return this.bytes(cell);
    if (kind === CLASS.object && this.prototypeOf(cell) !== this.landmarks.objectPrototype)
      return this.instance(cell, depth);
    if (depth >= this.limits.messageNesting) throw messageTooDeep(this.limits);
    if (kind === CLASS.object) return this.record(cell, depth + 1, false);
    if (kind === CLASS.array) return this.array(cell, depth + 1);
    if (kind === CLASS.map || kind === CLASS.set) return this.collection(cell, kind, depth + 1);
    throw NEEDS_GUEST;
  }

  private prototypeOf(cell: number): number {
    return this.heap.word(this.heap.word(cell + CELL.shape) + SHAPE.prototype);
  }

  private instance(cell: number, depth: number): unknown {
    const prototype = this.prototypeOf(cell);
    if (prototype === this.landmarks.refusedPrototype) {
      const [what, remedy] = [this.text(this.slot(cell, 0)), this.text(this.slot(cell, 1))];
      throw what === undefined ? messageTooDeep(this.limits) : new RefusedValue(what, remedy);
    }
    if (prototype === this.landmarks.passedPrototype) {
      if (!this.canPass) throw new RefusedValue("a handle or a stream");
      this.charge(HANDLE_WEIGHT);
      return this.host.pass(this.text(this.slot(cell, 0)), this.scalar(this.slot(cell, 1)));
    }
    if (depth >= this.limits.messageNesting) throw messageTooDeep(this.limits);
    if (prototype === this.landmarks.describedPrototype) return this.error(cell, depth + 1);
    this.vet(prototype);
    return this.record(cell, depth + 1, true);
  }

  /** The value of a property of one of the glue's placeholders, with which a script may have tampered. */
  private slot(cell: number, index: number): ValueAddress {
    const { heap } = this;
    const shape = heap.word(cell + CELL.shape);
    const property = shape + SHAPE.properties + index * 8;
    const isData = index < heap.word(shape + SHAPE.count) && (heap.word(property) & layout.IS_COMPUTED) === 0;
    if (!isData) throw new RefusedValue("a value");
    return heap.word(cell + CELL.slots) + index * VALUE_SIZE;
  }

  private scalar(value: ValueAddress): unknown {
    return this.heap.tag(value) === layout.OBJECT ? undefined : this.value(value, 0);
  }

  private text(value: ValueAddress): string | undefined {
    const text = this.scalar(value);
    return typeof text === "string" ? text : undefined;
  }

  /** Its properties are the items of a `DescribedError`. */
  private error(cell: number, depth: number): Error {
    const { heap } = this;
    this.charge(ERROR_WEIGHT);
    const [name = "", message = "", stack = ""] = [0, 1, 2].map((index) => this.text(this.slot(cell, index)));
    const [token, isAggregate] = [3, 4].map((index) => this.scalar(this.slot(cell, index)));
    const count = heap.word(heap.word(cell + CELL.shape) + SHAPE.count);
    const fields: [unknown, unknown][] = [];
    for (let index = 5; index < count; index += 2) {
      const key = this.text(this.slot(cell, index));
      try {
        fields.push([key, this.value(this.slot(cell, index + 1), depth)]);
      } catch (error) {
        if (!(error instanceof RefusedValue)) throw error;
        this.charge(ERROR_WEIGHT);
        fields.push([key, LEFT_OUT]);
      }
    }
    return this.host.errorValue({ name, message, stack, token, isAggregate, fields });
  }

  /** An instance crosses as its fields, unless it is an error, may be a stream, or its class calls itself something other than Object. */
  private vet(prototype: number): void {
    const { heap, landmarks } = this;
    let owner = prototype;
    for (let steps = 0; owner !== 0 && owner !== landmarks.objectPrototype; steps++) {
      const shape = heap.word(owner + CELL.shape);
      const count = heap.word(shape + SHAPE.count);
      if (steps === MOST_PROTOTYPES || count > 1000 || owner === landmarks.errorPrototype) throw NEEDS_GUEST;
      for (let index = 0; index < count; index++) {
        const atom = heap.word(shape + SHAPE.properties + index * 8 + 4);
        if (atom === layout.TO_STRING_TAG_ATOM || atom === landmarks.asyncIteratorAtom) throw NEEDS_GUEST;
      }
      owner = this.prototypeOf(owner);
    }
  }

  private bytes(cell: number): Uint8Array {
    const length = this.heap.word(cell + CELL.count) >>> 0;
    const start = this.heap.word(cell + CELL.items);
    this.charge(HEAVY_WEIGHT - CONTAINER_WEIGHT + length);
    return new Uint8Array(this.heap.bytes.subarray(start, start + length));
  }

  private record(cell: number, depth: number, isInstance: boolean): Record<string, unknown> {
    const { heap } = this;
    const shape = heap.word(cell + CELL.shape);
    const slots = heap.word(cell + CELL.slots);
    const atoms = heap.word(this.landmarks.runtime + layout.RUNTIME.atoms);
    const count = heap.word(shape + SHAPE.count) >>> 0;
    this.charge(count);
    const record: Record<string, unknown> = {};
    let key: string | undefined;
    try {
      for (let index = 0; index < count; index++) {
        const flags = heap.word(shape + SHAPE.properties + index * 8);
        const atom = heap.word(shape + SHAPE.properties + index * 8 + 4);
        if (atom === 0 || (flags & layout.IS_ENUMERABLE) === 0) continue;
        if (atom < 0) key = String(atom & 0x7fffffff);
        else {
          const text = heap.word(atoms + atom * 4);
          if (heap.word(text + layout.TEXT.hash) >>> 30 !== layout.STRING_ATOM) continue;
          // A short key is kept once however often it recurs, here and on the wire.
          if (lengthOf(heap, text) > 64) this.charge(lengthOf(heap, text));
          key = keyText(heap, text);
        }
        if ((flags & layout.IS_COMPUTED) !== 0) throw NEEDS_GUEST;
        const value = this.value(slots + index * VALUE_SIZE, depth);
        // No user's code runs on a sandbox's thread, so this is the only setter that a record inherits.
        if (key === "__proto__") setField(record, key, value);
        else record[key] = value;
      }
    } catch (error) {
      throw within(error, pathStep(key ?? ""));
    }
    // With no fields, it may have a `toJSON` or hidden state.
    if (key === undefined && (isInstance || count > 0)) throw NEEDS_GUEST;
    return record;
  }

  private array(cell: number, depth: number): unknown[] {
    const { heap } = this;
    const slots = heap.word(cell + CELL.slots);
    const length = heap.number(slots) >>> 0;
    const { mostItems = Infinity } = this.limits;
    if ((this.items += length) > mostItems) throw tooManyItems(mostItems);
    const isDense = (heap.word(cell + CELL.kind) & layout.IS_DENSE) !== 0;
    const count = isDense ? Math.min(length, heap.word(cell + CELL.count) >>> 0) : 0;
    // A hole costs the guest nothing, and V8 as much as any item.
    this.charge((length - count) * ENTRY_WEIGHT);
    if (length > LONGEST_ARRAY) throw tooManyItems(LONGEST_ARRAY);
    const items = heap.word(cell + CELL.items);
    const array: unknown[] = [];
    let index = 0;
    try {
      for (; index < count; index++) array.push(this.value(items + index * VALUE_SIZE, depth));
      while (array.length < length) array.push(undefined);
      if (isDense) return array;
      const shape = heap.word(cell + CELL.shape);
      const properties = heap.word(shape + SHAPE.count) >>> 0;
      this.charge(properties);
      for (let slot = 0; slot < properties; slot++) {
        const property = shape + SHAPE.properties + slot * 8;
        index = heap.word(property + 4) ^ 0x80000000;
        if (index < 0 || index >= length) continue;
        if ((heap.word(property) & layout.IS_COMPUTED) !== 0) throw NEEDS_GUEST;
        array[index] = this.value(slots + slot * VALUE_SIZE, depth);
      }
    } catch (error) {
      throw within(error, pathStep(index));
    }
    return array;
  }

  private collection(cell: number, kind: number, depth: number): Map<unknown, unknown> | Set<unknown> {
    const { heap } = this;
    const items = kind === CLASS.map ? new Map() : new Set();
    const head = heap.word(cell + CELL.data) + COLLECTION.entries;
    this.charge(HEAVY_WEIGHT);
    let part = "";
    try {
      for (let entry = heap.word(head + LIST.next); entry !== head; entry = heap.word(entry + LIST.next)) {
        this.charge(ENTRY_WEIGHT);
        if ((heap.word(entry + COLLECTION.isDeleted) & 0xff) !== 0) continue;
        part = items instanceof Map ? "keys" : "values";
        const key = this.value(entry + COLLECTION.key, depth);
        part = "values";
        if (items instanceof Map) items.set(key, this.value(entry + COLLECTION.value, depth));
        else items.add(key);
      }
    } catch (error) {
      throw within(error, `.${part}()[${items.size}]`);
    }
    return items;
  }
}
