/**
 * The value format. Numbers are little-endian, and a message depends on no earlier one.
 *
 *     message = u32 (offset of text << 1 | text is UTF-16), value..., text
 *     value   = tag, then what the table below says
 *     shape   = u32 hash, u16 word count, words (each key: u8 length, UTF-16 units; zero padded)
 *
 * Short strings are joined into one text at the end, because crossing into C++ to read or write a
 * string costs far more than its characters do.
 */
export const UNDEFINED = 0;
export const NULL = 1;
export const FALSE = 2;
export const TRUE = 3;
export const INT32 = 4; // i32
export const NUMBER = 5; // f64
export const DOUBLE = 6; // f64
export const BIGINT = 7; // u8 negative, hexadecimal digits as a string value
export const TEXT = 8; // u16 length of the next piece of the text
export const LATIN1 = 9; // u32 byte length, bytes
export const UTF16 = 10; // u32 byte length, bytes
export const BYTES = 11; // u32 byte length, bytes
export const DATE = 12; // f64 milliseconds, u32 nanoseconds
export const DECIMAL = 13; // digits as a string value
export const ARRAY = 14; // u32 count, values
export const NEW_SHAPE = 15; // shape, one value a key
export const KNOWN_SHAPE = 16; // u32 index among this message's shapes, one value a key
export const DICTIONARY = 17; // u32 count, string value and value for each
export const MAP = 18; // u32 count, key and value for each
export const SET = 19; // u32 count, values
export const PADDING = 20; // puts UTF-16 at an even address, which saves Node a copy
// u8 is aggregate; name, message, component and code as values; key and value for each field, then null; the stack
export const ERROR = 21;
export const HANDLE = 22; // u32 index among the handles that travel beside the message
export const SHORT_TEXT = 0x40; // plus a length below 64
export const SMALL_INT = 0x80; // plus a value below 128

export const MAX_TEXT_PIECE = 512;
export const MAX_SHAPE_KEYS = 64;
export const MAX_SHAPE_KEY_LENGTH = 128;

// An empty Map is 5 bytes here and some 200 in the receiver's heap. Charging containers against the
// size limit keeps what a message can make its receiver allocate within a small multiple of it.
export const CONTAINER_WEIGHT = 8;
export const HEAVY_WEIGHT = 32;
export const ENTRY_WEIGHT = 4;
export const ERROR_WEIGHT = 256;
export const HANDLE_WEIGHT = 256;
/** For an engine that reads its guest's values itself, and must charge them against `messageSize` as a wire does. */
export const WEIGHTS = { CONTAINER_WEIGHT, HEAVY_WEIGHT, ENTRY_WEIGHT, ERROR_WEIGHT, HANDLE_WEIGHT } as const;

/** A block of memory with the views that the codec and the channel need. */
export class Bytes {
  readonly u8: Buffer;
  readonly i32: Int32Array;
  readonly view: DataView;

  constructor(readonly buffer: ArrayBufferLike) {
    this.u8 = Buffer.from(buffer);
    this.i32 = new Int32Array(buffer, 0, buffer.byteLength >>> 2);
    this.view = new DataView(buffer);
  }

  /** The content is not zeroed. */
  static allocate(size: number): Bytes {
    return new Bytes(Buffer.allocUnsafeSlow(Math.ceil(size / 8) * 8).buffer);
  }
}
