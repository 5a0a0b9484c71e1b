// Gives V8's answer where QuickJS has another. The engine calls these from within its own C functions, so they
// also cover operators, constructors and its own errors, and cost nothing to code that meets none of them.
import { parseDate } from "./date-parser.js";
import { HOOK_NAMES, SLOT_SIZE } from "./hook-patch.js";
import * as layout from "./layout.js";
import { VALUE_SIZE, type ValueAddress } from "./layout.js";
import type { Machine } from "./machine.js";
import { flatText, lengthOf, ropeText } from "./strings.js";

const DECLINED = 0;
const ANSWERED = 1;
/** The glue must be able to run when the stack has just overflowed. The real stack is far larger than its limit. */
const SPARE_STACK = 32 * 1024;
/** The host parses with no look at the deadline. */
const LONGEST_DATE = 65536;
const MOST_SIDES = 1000;

const scratch = new DataView(new ArrayBuffer(SLOT_SIZE));

export class Hooks {
  private isNoting = false;

  /** `copyIn` gives a value that is ours to free. */
  constructor(
    private readonly machine: Machine,
    private readonly noteStack: ValueAddress,
    private readonly copyIn: (value: unknown) => ValueAddress,
  ) {}

  /** `frame` holds the arguments of the C function. */
  serve(hook: number, frame: number): number {
    const name = HOOK_NAMES[hook];
    switch (name) {
      case undefined:
        throw new Error("the guest called an unknown hook");
      case "backtrace":
        return this.backtrace(frame);
      case "date":
        return this.date(frame);
      case "parseDate":
        return this.parseDate(frame);
      case "numberText":
        return this.numberText(frame);
      case "hypot":
        return this.hypot(frame);
      case "pow":
        return this.setFloat(frame, this.float(frame) ** this.float(frame + SLOT_SIZE));
      default:
        // The two engines' libraries round differently in the last place.
        return this.setFloat(frame, Math[name](this.float(frame)));
    }
  }

  /** Follows `build_backtrace(context, error, file, line, column, isFromConstructor)`. */
  private backtrace(frame: number): number {
    const { heap, api, roots } = this.machine;
    const error = frame + SLOT_SIZE;
    if (this.isNoting || heap.tag(error) !== layout.OBJECT) return DECLINED;
    const [pointers, flag] = [frame + 2 * SLOT_SIZE, frame + 5 * SLOT_SIZE];
    heap.setWord(flag + 4, layout.INT);
    heap.setWord(pointers, error);
    heap.setWord(pointers + 4, flag);
    const limit = roots.runtime + layout.RUNTIME.stackLimit;
    heap.setWord(limit, heap.word(limit) - SPARE_STACK);
    this.isNoting = true;
    try {
      // The error may be on its way up, so an exception is not taken. It can only be for lack of memory, and replaces it.
      const result = api.call(roots.context, this.noteStack, roots.scratch, 2, pointers);
      if (result !== 0) this.machine.release(result);
    } finally {
      this.isNoting = false;
      heap.setWord(limit, heap.word(limit) + SPARE_STACK);
    }
    return DECLINED;
  }

  /** Called without `new`, Date gives the time as text. */
  private date(frame: number): number {
    if (this.machine.heap.tag(frame + SLOT_SIZE) !== layout.UNDEFINED) return DECLINED;
    const [weekday, day, month, year, time] = new Date().toUTCString().split(/,? /);
    return this.setText(
      frame,
      `${weekday} ${month} ${day} ${year} ${time} GMT+0000 (Coordinated Universal Time)`,
    );
  }

  private parseDate(frame: number): number {
    const { heap } = this.machine;
    const value = this.argument(frame, 0);
    const tag = heap.tag(value);
    if (tag !== layout.STRING && tag !== layout.ROPE) return DECLINED;
    const read = tag === layout.STRING ? flatText : ropeText;
    const text = lengthOf(heap, heap.word(value)) > LONGEST_DATE ? "" : read(heap, heap.word(value));
    heap.setImmediate(frame, parseDate(text));
    return ANSWERED;
  }

  /** In other bases than ten, the engines end a long number with different digits. */
  private numberText(frame: number): number {
    const { heap } = this.machine;
    const [self, radix] = [frame + SLOT_SIZE, this.argument(frame, 0)];
    if (this.argumentCount(frame) === 0 || heap.tag(radix) !== layout.INT || !this.isNumber(self))
      return DECLINED;
    const [value, base] = [heap.number(self), heap.word(radix)];
    if (base < 2 || base > 36 || Number.isSafeInteger(value)) return DECLINED;
    return this.setText(frame, value.toString(base));
  }

  private hypot(frame: number): number {
    const count = this.argumentCount(frame);
    if (count > MOST_SIDES) return DECLINED;
    const sides: number[] = [];
    for (let index = 0; index < count; index++) {
      const side = this.argument(frame, index);
      if (!this.isNumber(side)) return DECLINED;
      sides.push(this.machine.heap.number(side));
    }
    this.machine.heap.setImmediate(frame, Math.hypot(...sides));
    return ANSWERED;
  }

  /** A built-in takes `(context, this, count, arguments)`. */
  private argumentCount(frame: number): number {
    return this.machine.heap.word(frame + 2 * SLOT_SIZE);
  }

  private argument(frame: number, index: number): ValueAddress {
    return this.machine.heap.word(frame + 3 * SLOT_SIZE) + index * VALUE_SIZE;
  }

  private isNumber(value: ValueAddress): boolean {
    const tag = this.machine.heap.tag(value);
    return tag === layout.INT || tag < layout.BIG_INT || tag > layout.SHORT_BIG_INT;
  }

  private setText(frame: number, text: string): number {
    const value = this.copyIn(text);
    this.machine.heap.bytes.copyWithin(frame, value, value + VALUE_SIZE);
    this.machine.api.free(value);
    return ANSWERED;
  }

  private float(address: number): number {
    scratch.setInt32(0, this.machine.heap.word(address + 4));
    scratch.setInt32(4, this.machine.heap.word(address));
    return scratch.getFloat64(0);
  }

  private setFloat(address: number, value: number): number {
    scratch.setFloat64(0, value);
    this.machine.heap.setWord(address + 4, scratch.getInt32(0));
    this.machine.heap.setWord(address, scratch.getInt32(4));
    return ANSWERED;
  }
}
