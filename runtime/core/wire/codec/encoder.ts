import { types } from "node:util";
import { isError, MAX_CAUSES, omissionNote, toErrorRecord } from "../../errors/error-record.js";
import { BARE_FUNCTION } from "./by-reference.js";
import * as format from "./format.js";
import { Bytes } from "./format.js";
import { USES_BEFORE_COMPILING } from "./generate.js";
import { hiddenState, sendsJson } from "./hidden-state.js";
import { takeLargeBuffer } from "./large-buffers.js";
import { isPassable } from "./passables.js";
import { compileWriter, type FieldSink } from "./record-writer.js";
import { badValue, CYCLE, messageTooDeep, messageTooLarge, pathStep, Refusal } from "./refusal.js";
import { ShapeTree, type Shape } from "./shape-tree.js";
import { Decimal, Double, PreciseDate, type MessageLimits } from "./values.js";

const SCRATCH_SIZE = 64 * 1024;
/** Room for any tag with its fixed-size operands, and for a whole record of numbers. */
const SLACK = 32 + 9 * format.MAX_SHAPE_KEYS;
/** As a multiple of the size limit. */
const MOST_WASTE = 2;
const BEYOND_LATIN1 = /[^\0-\xff]/;

const refuse = (what: string, remedy?: string) => new Refusal((path) => badValue(path, what, remedy));
const changedWhileRead = () => refuse("a value that changed while it was copied");

const shapes = new ShapeTree();
let messageCount = 0;

/** Writes one message at a time. Getters run user code, so take one with `acquire` for each message. */
export class Encoder implements FieldSink {
  private static readonly spare: Encoder[] = [];

  bytes = Bytes.allocate(SCRATCH_SIZE);
  view = this.bytes.view;
  capacity = SCRATCH_SIZE - SLACK;
  position = 0;
  text = "";
  /** Whether the message can have handles and streams beside it. Set it after `acquire`. */
  canPass = false;
  passed: object[] | undefined = undefined;
  private readonly scratch = this.bytes;
  private start = 0;
  private weight = 0;
  /** The work spent on errors' fields that were then left out, in bytes. */
  private waste = 0;
  private readonly openErrors: object[] = [];
  private message = 0;
  private shapeCount = 0;
  private limits: MessageLimits = { messageSize: 0, messageNesting: 0 };

  /** The message starts after `headerSize` bytes, which are the caller's to fill. */
  static acquire(headerSize: number, limits: MessageLimits): Encoder {
    const encoder = Encoder.spare.pop() ?? new Encoder();
    encoder.start = headerSize;
    encoder.position = headerSize + 4;
    encoder.weight = encoder.waste = encoder.shapeCount = 0;
    encoder.message = ++messageCount;
    encoder.limits = limits;
    return encoder;
  }

  release(): void {
    this.text = "";
    this.canPass = false;
    this.passed = undefined;
    // A grown buffer may have been handed to another thread, and is too large to keep anyway.
    if (this.bytes !== this.scratch) this.use(this.scratch);
    Encoder.spare.push(this);
  }

  /** Throws BAD_VALUE, with a path that starts at `root`, or LIMIT_EXCEEDED. */
  write(value: unknown, root: string): void {
    try {
      this.value(value, 0);
    } catch (error) {
      throw Refusal.from(error).toFailure(root);
    }
  }

  /** The list itself does not count as a level of nesting. */
  writeArguments(args: readonly unknown[]): void {
    try {
      this.array(args, 0);
    } catch (error) {
      throw Refusal.from(error).toFailure("args");
    }
  }

  /** Names that recur travel as a shape does, so the receiver finds them without making strings. */
  writeNames(first: string, second: string): void {
    const parent = shapes.step(shapes.root, first);
    const shape = parent && shapes.step(parent, second);
    if (shape === undefined) this.write([first, second], "operation");
    else this.shape(shape);
  }

  /** Returns the length, header included. */
  finish(): number {
    const { text } = this;
    const wide = text !== "" && BEYOND_LATIN1.test(text);
    const size = wide ? text.length * 2 : text.length;
    if (wide && this.position % 2 === 1) this.tag(format.PADDING);
    if (this.sizeWith(size - text.length) > this.limits.messageSize) throw messageTooLarge(this.limits);
    this.view.setUint32(this.start, (this.position - this.start) * 2 + (wide ? 1 : 0), true);
    if (size === 0) return this.position;
    if (this.position + size > this.capacity) this.grow(size);
    return this.position + this.bytes.u8.write(text, this.position, size, wide ? "utf16le" : "latin1");
  }

  fieldFailed(error: unknown, record: object, key: string): Error {
    return Refusal.within(error, record, pathStep(key));
  }

  value(value: unknown, depth: number): void {
    if (this.position > this.capacity) this.reserve(0);
    if (typeof value === "string") this.string(value);
    else if (typeof value === "number") this.number(value);
    else if (typeof value === "object") {
      if (value === null) this.tag(format.NULL);
      else if (Array.isArray(value)) this.array(value, this.descend(depth));
      else if (Object.getPrototypeOf(value) === Object.prototype) this.record(value, this.descend(depth));
      else this.instance(value, depth);
    } else if (typeof value === "boolean") this.tag(value ? format.TRUE : format.FALSE);
    else if (value === undefined) this.tag(format.UNDEFINED);
    else if (typeof value === "bigint") this.bigint(value);
    else if (typeof value !== "function") throw refuse(`a ${typeof value}`);
    else if (isPassable(value)) this.pass(value);
    else throw refuse(...BARE_FUNCTION);
  }

  private pass(value: object): void {
    if (!this.canPass || this.openErrors.length > 0)
      throw refuse("a handle or a stream", "Only arguments and results can hold one.");
    this.weight += format.HANDLE_WEIGHT;
    this.counted(format.HANDLE, (this.passed ??= []).push(value) - 1);
  }

  private descend(depth: number): number {
    if (depth >= this.limits.messageNesting) throw new Refusal(() => messageTooDeep(this.limits));
    this.weight += format.CONTAINER_WEIGHT;
    return depth + 1;
  }

  private tag(tag: number): void {
    this.view.setUint8(this.position++, tag);
  }

  private counted(tag: number, count: number): void {
    this.view.setUint8(this.position, tag);
    this.view.setInt32(this.position + 1, count, true);
    this.position += 5;
  }

  private float(tag: number, value: number): void {
    this.view.setUint8(this.position, tag);
    this.view.setFloat64(this.position + 1, value, true);
    this.position += 9;
  }

  private number(value: number): void {
    if ((value | 0) !== value || Object.is(value, -0)) this.float(format.NUMBER, value);
    else if (value >= 0 && value < 128) this.tag(format.SMALL_INT + value);
    else this.counted(format.INT32, value);
  }

  private bigint(value: bigint): void {
    this.tag(format.BIGINT);
    this.tag(value < 0n ? 1 : 0);
    this.string((value < 0n ? -value : value).toString(16));
  }

  private string(value: string): void {
    const { length } = value;
    if (length < 64) {
      this.tag(format.SHORT_TEXT + length);
      this.text += value;
    } else {
      this.longString(value);
    }
  }

  private longString(value: string): void {
    const { length } = value;
    this.reserve(length);
    if (length <= format.MAX_TEXT_PIECE) {
      this.tag(format.TEXT);
      this.view.setUint16(this.position, length, true);
      this.position += 2;
      this.text += value;
      return;
    }
    const wide = BEYOND_LATIN1.test(value);
    const size = wide ? length * 2 : length;
    this.reserve(size);
    if (wide && this.position % 2 === 0) this.tag(format.PADDING);
    this.counted(wide ? format.UTF16 : format.LATIN1, size);
    this.position += this.bytes.u8.write(value, this.position, size, wide ? "utf16le" : "latin1");
  }

  private array(items: readonly unknown[], depth: number): void {
    const { length } = items;
    // Checked first, so that a sparse array of four billion holes is refused at once.
    if (this.position + length > this.capacity) this.reserve(length);
    this.counted(format.ARRAY, length);
    let index = 0;
    try {
      for (; index < length; index++) this.value(items[index], depth);
    } catch (error) {
      throw Refusal.within(error, items, pathStep(index));
    }
  }

  private record(record: object, depth: number): void {
    let shape: Shape | undefined = shapes.root;
    for (const key in record) {
      if (!Object.prototype.hasOwnProperty.call(record, key)) continue;
      shape = shapes.step(shape, key);
      if (shape === undefined) {
        this.dictionary(record, depth);
        return;
      }
    }
    if (shape === shapes.root && this.standIn(record, depth)) return;
    this.shape(shape);
    if (shape.writer) shape.writer(this, record, depth);
    else this.fields(record, shape, depth);
  }

  private fields(record: object, shape: Shape, depth: number): void {
    const { keys } = shape;
    if (++shape.uses === USES_BEFORE_COMPILING) shape.writer = compileWriter(keys);
    let index = 0;
    try {
      // V8 reads a property by its position when the key comes from for-in.
      for (const key in record) {
        if (key !== keys[index]) break;
        this.value((record as Record<string, unknown>)[key], depth);
        index++;
      }
    } catch (error) {
      throw this.fieldFailed(error, record, keys[index] ?? "");
    }
    if (index !== keys.length) throw changedWhileRead();
  }

  private shape(shape: Shape): void {
    if (shape.message === this.message) {
      this.counted(format.KNOWN_SHAPE, shape.index);
      return;
    }
    shape.message = this.message;
    shape.index = this.shapeCount++;
    const { words } = shape;
    if (this.position + words.length * 4 > this.capacity) this.reserve(words.length * 4);
    this.counted(format.NEW_SHAPE, words[0] as number);
    const { view } = this;
    view.setUint16(this.position, words.length - 1, true);
    let position = this.position + 2;
    for (let index = 1; index < words.length; index++, position += 4) {
      view.setInt32(position, words[index] as number, true);
    }
    this.position = position;
  }

  private dictionary(record: object, depth: number): void {
    const keys = Object.keys(record);
    this.weight += keys.length * format.ENTRY_WEIGHT;
    this.counted(format.DICTIONARY, keys.length);
    for (const key of keys) {
      try {
        this.value(key, depth);
        this.value((record as Record<string, unknown>)[key], depth);
      } catch (error) {
        throw Refusal.within(error, record, pathStep(key));
      }
    }
  }

  private instance(value: object, depth: number): void {
    if (value instanceof Double) this.float(format.DOUBLE, value.value);
    else if (types.isUint8Array(value)) this.binary(value);
    else if (types.isDate(value)) this.date(value.getTime(), 0);
    else if (value instanceof PreciseDate) this.date(value.epochMs, value.nanoseconds);
    else if (value instanceof Decimal) {
      this.tag(format.DECIMAL);
      this.string(value.digits);
    } else if (types.isMap(value)) this.collection(format.MAP, value, this.descend(depth));
    else if (types.isSet(value)) this.collection(format.SET, value, this.descend(depth));
    else if (isPassable(value)) this.pass(value);
    else if (!(value instanceof Error) && Object.prototype.toString.call(value) === "[object Object]")
      this.record(value, this.descend(depth));
    else if (isError(value)) this.error(value as Error, this.descend(depth));
    else if (!this.standIn(value, this.descend(depth))) throw changedWhileRead();
  }

  /** Writes what crosses in place of an object that its fields do not describe, or refuses it. False for any other. */
  private standIn(value: object, depth: number): boolean {
    if (sendsJson(value)) {
      try {
        this.value(value.toJSON(), depth);
      } catch (error) {
        throw Refusal.within(error, value, "");
      }
      return true;
    }
    const hidden = hiddenState(value);
    if (hidden) throw refuse(...hidden);
    return false;
  }

  private error(error: Error, depth: number): void {
    if (this.openErrors.includes(error)) throw refuse(...CYCLE);
    // Its cause goes as one more field.
    const { name, message, component, code, stack, fields, isAggregate } = toErrorRecord(
      error,
      undefined,
      MAX_CAUSES,
    );
    const { cause } = error;
    this.weight += format.ERROR_WEIGHT;
    this.tag(format.ERROR);
    this.tag(isAggregate ? 1 : 0);
    for (const part of [name, message, component, code]) this.value(part, depth);
    const omitted: string[] = [];
    this.openErrors.push(error);
    try {
      for (const [key, value] of Object.entries(cause === undefined ? fields : { ...fields, cause }))
        if (!this.errorField(error, key, value, depth)) omitted.push(key);
    } finally {
      this.openErrors.pop();
    }
    this.value(null, depth);
    this.value(stack + omissionNote(omitted), depth);
  }

  /** A field that cannot cross, such as a socket, is taken back: it must not cost the receiver the error. */
  private errorField(error: Error, key: string, value: unknown, depth: number): boolean {
    const { position, text, weight, shapeCount } = this;
    const size = this.sizeWith(0);
    try {
      this.weight += format.ENTRY_WEIGHT;
      this.value(key, depth);
      this.value(value, depth);
      return true;
    } catch (thrown) {
      const refusal = Refusal.within(thrown, error, pathStep(key));
      if (this.waste > this.limits.messageSize * MOST_WASTE)
        throw new Refusal(() => messageTooLarge(this.limits));
      if (refusal.isOverLimit) throw refusal;
      this.waste += this.sizeWith(format.ERROR_WEIGHT) - size;
      Object.assign(this, { position, text, weight, shapeCount });
      // Some shapes were written only in what was taken back, so all are written afresh.
      this.message = ++messageCount;
      return false;
    }
  }

  private binary(value: Uint8Array): void {
    this.weight += format.HEAVY_WEIGHT;
    this.reserve(value.length);
    this.counted(format.BYTES, value.length);
    if (value.length > 0) this.bytes.u8.set(value, this.position);
    this.position += value.length;
  }

  private date(epochMs: number, nanoseconds: number): void {
    this.weight += format.CONTAINER_WEIGHT;
    this.float(format.DATE, epochMs);
    this.view.setUint32(this.position, nanoseconds, true);
    this.position += 4;
  }

  private collection(
    tag: number,
    items: ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>,
    depth: number,
  ): void {
    const { size } = items;
    this.weight += format.HEAVY_WEIGHT + size * format.ENTRY_WEIGHT;
    this.counted(tag, size);
    let index = 0;
    for (const [key, value] of items.entries()) {
      let step = "keys";
      try {
        if (tag === format.MAP) this.value(key, depth);
        step = "values";
        this.value(value, depth);
      } catch (error) {
        throw Refusal.within(error, items, `.${step}()[${index}]`);
      }
      index++;
    }
    if (index !== size) throw changedWhileRead();
  }

  private sizeWith(extra: number): number {
    return this.position - this.start + this.text.length + this.weight + extra;
  }

  reserve(size: number): void {
    if (this.sizeWith(size) > this.limits.messageSize) throw new Refusal(() => messageTooLarge(this.limits));
    if (this.position + size > this.capacity) this.grow(size);
  }

  private grow(size: number): void {
    const grown = takeLargeBuffer(Math.max(this.capacity * 2, this.position + size + 2 * SLACK));
    this.bytes.u8.copy(grown.u8, 0, 0, this.position);
    this.use(grown);
  }

  private use(bytes: Bytes): void {
    this.bytes = bytes;
    this.view = bytes.view;
    this.capacity = bytes.u8.length - SLACK;
  }
}
