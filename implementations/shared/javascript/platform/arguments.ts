// Checks of a request's arguments. A part sends the right types, but the guest may have tampered with it.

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
