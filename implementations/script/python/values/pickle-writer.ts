/** Values go in as pickles, which Python reads in C, dates and decimals included. Only the guest ever reads one. */
import { types } from "node:util";
import { isError } from "../../../../runtime/internal/engines.js";
import { Decimal, Double, pathStep, PreciseDate } from "../../../../runtime/spi.js";
import { keyIdentity } from "./key-identity.js";
import type { HeldHandle } from "../../../shared/sandbox/guest-handles.js";
import { explained, RefusedValue, within } from "../../../shared/sandbox/refused-value.js";
import { writeText } from "./text.js";

// Opcodes, as Python's pickletools names them.
const MARK = 0x28;
const STOP = 0x2e;
const BINBYTES = 0x42;
const BINFLOAT = 0x47;
const BININT = 0x4a;
const BININT1 = 0x4b;
const NONE = 0x4e;
const REDUCE = 0x52;
const BINUNICODE = 0x58;
const GLOBAL = 0x63;
const BINGET = 0x68;
const LIST = 0x6c;
const BINPUT = 0x71;
const TUPLE = 0x74;
const SETITEMS = 0x75;
const EMPTY_DICT = 0x7d;
const NEWTRUE = 0x88;
const NEWFALSE = 0x89;
const LONG4 = 0x8b;
const EMPTY_SET = 0x8f;
const ADDITEMS = 0x90;
const FROZENSET = 0x91;

const SCRATCH_SIZE = 64 * 1024;
/** Room for a value's opcode and fixed operands, and for the opcodes that close containers after it. */
const SLACK = 32;
const MAX_REMEMBERED_KEYS = 256;
/** The core has bounded what arrives over a wire; this stops a cycle in the fields of a local error. */
const MAX_DEPTH = 1100;
const FIRST_INSTANT = Date.parse("0001-01-01T00:00:00Z");
const LAST_INSTANT = Date.parse("9999-12-31T23:59:59.999Z");
/** Exponents of up to eight digits are within what a 32-bit `decimal` holds exactly. */
const DECIMAL = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,8})?|inf(?:inity)?|s?nan\d*)$/i;

const scratch = Buffer.allocUnsafeSlow(SCRATCH_SIZE);
const scratchView = new DataView(scratch.buffer);
/** Describing an error pickles its fields, while the scratch buffer holds the message around it. */
let isWriting = false;

/** Gives what the guest's `from_record` is to make an exception of. */
type DescribeError = (error: unknown) => unknown;

/** Gives what the guest is told of a handle or stream, or undefined for any other value. */
export type Admit = (value: object) => (HeldHandle & { readonly isAsync: boolean }) | undefined;

/** The tuple of `header`'s items and then `value`. Throws BAD_VALUE, with a path that starts at `root`. */
export function pickle(
  header: readonly unknown[],
  value: unknown,
  root: string,
  describeError: DescribeError,
  admit?: Admit,
): Buffer {
  const writer = new PickleWriter(describeError, admit, isWriting ? Buffer.allocUnsafeSlow(1024) : scratch);
  const wasWriting = isWriting;
  isWriting = true;
  try {
    return writer.message(header, value);
  } catch (error) {
    throw explained(error, root);
  } finally {
    isWriting = wasWriting;
  }
}

class PickleWriter {
  private view: DataView;
  private position = 0;
  private depth = 0;
  /** Within a key, lists and sets become their hashable kin. */
  private isInKey = false;
  private keys: Map<string, number> | undefined;

  constructor(
    private readonly describeError: DescribeError,
    private readonly admit: Admit | undefined,
    private bytes: Buffer,
  ) {
    this.view = bytes === scratch ? scratchView : new DataView(bytes.buffer);
  }

  message(header: readonly unknown[], value: unknown): Buffer {
    this.opcode(MARK);
    for (const item of header) this.value(item);
    this.value(value);
    this.opcode(TUPLE);
    this.opcode(STOP);
    if (this.bytes !== scratch) return this.bytes.subarray(0, this.position);
    const message = Buffer.allocUnsafe(this.position);
    scratch.copy(message, 0, 0, this.position);
    return message;
  }

  private value(value: unknown): void {
    this.reserve(0);
    if (typeof value === "string") this.string(value);
    else if (typeof value === "number") this.number(value);
    else if (value === null || value === undefined) this.opcode(NONE);
    else if (typeof value === "boolean") this.opcode(value ? NEWTRUE : NEWFALSE);
    else if (typeof value === "bigint") this.bigint(value);
    else if (typeof value !== "object") {
      if (typeof value !== "function" || !this.handle(value)) throw new RefusedValue(`a ${typeof value}`);
    } else {
      if (++this.depth > MAX_DEPTH) throw new RefusedValue("a cycle");
      if (Array.isArray(value)) this.array(value);
      else if (Object.getPrototypeOf(value) === Object.prototype) this.record(value);
      else this.instance(value);
      this.depth--;
      this.reserve(0);
    }
  }

  private opcode(opcode: number): void {
    this.bytes[this.position++] = opcode;
  }

  private withOperand(opcode: number, operand: number): void {
    this.bytes[this.position] = opcode;
    this.view.setInt32(this.position + 1, operand, true);
    this.position += 5;
  }

  private number(value: number): void {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) this.float(value);
    else if ((value | 0) !== value) this.bigint(BigInt(value));
    else if (value < 0 || value > 255) this.withOperand(BININT, value);
    else {
      this.opcode(BININT1);
      this.opcode(value);
    }
  }

  private float(value: number): void {
    this.opcode(BINFLOAT);
    this.view.setFloat64(this.position, value);
    this.position += 8;
  }

  private bigint(value: bigint): void {
    const size = (value.toString(16).length >> 1) + 1;
    const twosComplement = BigInt.asUintN(size * 8, value).toString(16);
    this.binary(LONG4, Buffer.from(twosComplement.padStart(size * 2, "0"), "hex").reverse());
  }

  private binary(opcode: number, content: Uint8Array): void {
    this.reserve(content.length);
    this.withOperand(opcode, content.length);
    this.bytes.set(content, this.position);
    this.position += content.length;
  }

  private string(text: string): void {
    this.reserve(text.length < 1024 ? text.length * 3 : Buffer.byteLength(text));
    const start = this.position + 5;
    const end = writeText(text, this.bytes, start);
    this.withOperand(BINUNICODE, end - start);
    this.position = end;
  }

  private array(items: readonly unknown[]): void {
    this.opcode(MARK);
    let index = 0;
    try {
      for (; index < items.length; index++) this.value(items[index]);
    } catch (error) {
      throw within(error, pathStep(index));
    }
    this.opcode(this.isInKey ? TUPLE : LIST);
  }

  private record(record: object): void {
    this.opcode(EMPTY_DICT);
    this.opcode(MARK);
    for (const key in record) {
      if (!Object.prototype.hasOwnProperty.call(record, key)) continue;
      this.fieldName(key);
      try {
        this.value((record as Record<string, unknown>)[key]);
      } catch (error) {
        throw within(error, pathStep(key));
      }
    }
    this.opcode(SETITEMS);
  }

  /** A name that recurs is made and hashed only once. */
  private fieldName(name: string): void {
    const keys = (this.keys ??= new Map<string, number>());
    const index = keys.get(name);
    if (index !== undefined) {
      this.opcode(BINGET);
      this.opcode(index);
      return;
    }
    this.string(name);
    if (keys.size === MAX_REMEMBERED_KEYS) return;
    this.opcode(BINPUT);
    this.opcode(keys.size);
    keys.set(name, keys.size);
  }

  private instance(value: object): void {
    if (value instanceof Double) this.float(value.value);
    else if (types.isUint8Array(value)) this.binary(BINBYTES, value);
    else if (types.isDate(value)) this.instant(value.getTime(), 0);
    else if (value instanceof PreciseDate) this.instant(value.epochMs, value.nanoseconds);
    else if (value instanceof Decimal) this.decimal(value.digits);
    else if (types.isMap(value) || types.isSet(value)) this.collection(value);
    else if (isError(value)) this.construct("pienza._errors\nfrom_record\n", [this.describeError(value)]);
    else if (this.handle(value)) return;
    else if (Object.prototype.toString.call(value) === "[object Object]") this.record(value);
    else throw new RefusedValue("an object with hidden state");
  }

  private handle(value: object): boolean {
    const held = this.admit?.(value);
    if (held === undefined) return false;
    const { id, kind, name, isAsync } = held;
    this.construct(`pienza.${kind === "stream" ? "_streams" : "_handles"}\nreceived\n`, [
      id,
      kind,
      name,
      isAsync,
    ]);
    return true;
  }

  private instant(epochMs: number, nanoseconds: number): void {
    if (Number.isNaN(epochMs)) throw new RefusedValue("an invalid Date", "Send null instead.");
    if (epochMs < FIRST_INSTANT || epochMs > LAST_INSTANT) {
      throw new RefusedValue(
        "a date outside Python's years 1 to 9999",
        "Send it as text or a number instead.",
      );
    }
    this.construct("pienza._values\ninstant\n", [epochMs, Math.floor(nanoseconds / 1000)]);
  }

  private decimal(digits: string): void {
    if (!DECIMAL.test(digits))
      throw new RefusedValue("a decimal beyond Python's range", "Send it as text instead.");
    this.construct("decimal\nDecimal\n", [digits]);
  }

  private construct(moduleAndName: string, args: readonly unknown[]): void {
    this.reserve(moduleAndName.length);
    this.opcode(GLOBAL);
    this.position = writeText(moduleAndName, this.bytes, this.position);
    this.opcode(MARK);
    for (const arg of args) this.value(arg);
    this.opcode(TUPLE);
    this.opcode(REDUCE);
  }

  private collection(items: ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>): void {
    const isMap = types.isMap(items);
    const { isInKey } = this;
    if (!isInKey) this.opcode(isMap ? EMPTY_DICT : EMPTY_SET);
    this.opcode(MARK);
    const seen = new Set<string>();
    let index = 0;
    for (const [key, value] of items.entries()) {
      let step = isMap ? "keys" : "values";
      try {
        this.key(key, seen);
        step = "values";
        if (isMap) this.value(value);
      } catch (error) {
        throw within(error, `.${step}()[${index}]`);
      }
      index++;
    }
    this.opcode(isInKey ? FROZENSET : isMap ? SETITEMS : ADDITEMS);
  }

  private key(key: unknown, seen: Set<string>): void {
    const identity = keyIdentity(key);
    if (identity === undefined) {
      throw new RefusedValue("a key that Python cannot hash", "Use a string, a number or an array of those.");
    }
    if (seen.has(identity)) {
      throw new RefusedValue(
        "a key that Python finds equal to an earlier one",
        "Make the keys differ in value.",
      );
    }
    seen.add(identity);
    const { isInKey } = this;
    this.isInKey = true;
    this.value(key);
    this.isInKey = isInKey;
  }

  private reserve(size: number): void {
    if (this.position + size + SLACK <= this.bytes.length) return;
    const grown = Buffer.allocUnsafeSlow(Math.max(this.bytes.length * 2, this.position + size + 1024));
    this.bytes.copy(grown, 0, 0, this.position);
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }
}
