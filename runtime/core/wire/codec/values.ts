/**
 * Values that JavaScript has no type for. The decoder yields them only to engines that ask for
 * exact values, so that what passes between Python and Ruby loses nothing on the way.
 */

/** A float that must stay one even when it is whole, such as Python's 2.0. */
export class Double {
  constructor(readonly value: number) {}
}

/** An exact decimal number. JavaScript receives the digits. */
export class Decimal {
  constructor(readonly digits: string) {}
}

/** An instant finer than a millisecond. JavaScript receives the Date of `epochMs`. */
export class PreciseDate {
  constructor(
    readonly epochMs: number,
    /** 0 to 999,999, added to `epochMs`. */
    readonly nanoseconds: number,
  ) {}
}

export interface MessageLimits {
  readonly messageSize: number;
  readonly messageNesting: number;
}

/** Sets an own data property, whatever the key: plain assignment would obey `__proto__`. */
export function setField(record: Record<string, unknown>, key: string, value: unknown): void {
  if (key in Object.prototype) {
    Object.defineProperty(record, key, { value, writable: true, enumerable: true, configurable: true });
  } else {
    record[key] = value;
  }
}
