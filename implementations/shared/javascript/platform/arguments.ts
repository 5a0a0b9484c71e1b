// Checks of a request's arguments. A part sends the right types, but the guest may have tampered with it.

const LONGEST_SETTING = 2 ** 16;

const wrongType = (message: string) =>
  Object.assign(new TypeError(message), { code: "ERR_INVALID_ARG_TYPE" });

export function textOf(value: unknown, most = Infinity): string {
  if (typeof value !== "string") throw new TypeError("The argument must be a string.");
  if (value.length > most)
    throw new RangeError(`The text is too long. A sandbox allows ${most} characters here.`);
  return value;
}

export function bytesOf(value: unknown, most = Infinity): Buffer {
  if (!(value instanceof Uint8Array)) throw new TypeError("The argument must be bytes.");
  if (value.length > most)
    throw new RangeError(`The data is too large. A sandbox allows ${most} bytes here.`);
  return Buffer.from(value.buffer, value.byteOffset, value.length);
}

export function oneOf<const Choice>(value: unknown, choices: readonly Choice[]): Choice {
  if (!choices.includes(value as Choice))
    throw new TypeError(`The argument must be one of: ${choices.join(", ")}.`);
  return value as Choice;
}

export function atMost(amount: number, most: number, what: string): void {
  if (amount > most)
    throw new RangeError(`A sandbox allows at most ${most} ${what}, and this needs ${amount}.`);
}

/** A name, number or the like, which Node will check. A large one would take it long to convert or to quote. */
export function settingOf(value: unknown): unknown {
  if (typeof value === "string") return textOf(value, LONGEST_SETTING);
  if (value instanceof Uint8Array) return bytesOf(value, LONGEST_SETTING);
  if (typeof value === "object" && value !== null) throw wrongType("The argument must not be an object.");
  // Node takes -0 for an integer, and then fails an assertion on it, which ends the process.
  return value === 0 ? 0 : value;
}

/** Listing the items of a text or of bytes would take a hundred times their size. */
export function entriesOf(value: unknown): [key: string, value: unknown][] {
  if (value === undefined || value === null) return [];
  if (Object.getPrototypeOf(value) !== Object.prototype)
    throw wrongType("The argument must be a plain object.");
  return Object.entries(value);
}

/** The named options alone. Node checks their values, and so gives its own errors. */
export function optionsOf(value: unknown, names: readonly string[]): Record<string, unknown> {
  const given = entriesOf(value).filter(([name, item]) => names.includes(name) && item !== undefined);
  return Object.fromEntries(given.map(([name, item]) => [name, settingOf(item)]));
}
