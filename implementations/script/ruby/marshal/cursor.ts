const SHORT_TEXT = 12;

/** Only a script that tampers with the pipe can cause this. */
export class MalformedMessage extends Error {
  constructor() {
    super("Ruby sent a malformed message");
  }
}

/** Reads Marshal's primitives, never past the end. */
export class Cursor {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  byte(): number {
    const byte = this.bytes[this.position++];
    if (byte === undefined) throw new MalformedMessage();
    return byte;
  }

  long(): number {
    const first = (this.byte() << 24) >> 24;
    const size = Math.abs(first);
    if (size > 4) return first - 5 * Math.sign(first);
    let value = 0;
    for (let index = 0; index < size; index++) value += this.byte() * 256 ** index;
    return first < 0 ? value - 256 ** size : value;
  }

  /** A number of things that each take at least `unit` of the bytes that are left. */
  count(unit = 1): number {
    const count = this.long();
    if (count < 0 || count * unit > this.remaining) throw new MalformedMessage();
    return count;
  }

  /** A view, not a copy, of a counted run. */
  run(unit = 1): Buffer {
    const length = this.count(unit) * unit;
    return this.bytes.subarray(this.position, (this.position += length));
  }

  /** A counted run as a string if it is short and ASCII, which spares a view and two calls into C++. */
  textOrRun(): string | Buffer {
    const length = this.count();
    const start = this.position;
    const end = (this.position += length);
    if (length > SHORT_TEXT) return this.bytes.subarray(start, end);
    let text = "";
    for (let index = start; index < end; index++) {
      const byte = this.bytes[index] as number;
      if (byte > 127) return this.bytes.subarray(start, end);
      text += String.fromCharCode(byte);
    }
    return text;
  }
}
