/**
 * Where the pinned build of QuickJS keeps things, in bytes from the start of each C structure.
 * values.test.ts reads every kind of value through these, so a build that moves one fails there.
 */

/** The address of a JSValue: four bytes of payload, then four of tag. Floats take all eight. */
export type ValueAddress = number;

export const VALUE_SIZE = 8;

export const BIG_INT = -9;
export const SYMBOL = -8;
export const STRING = -7;
export const ROPE = -6;
export const OBJECT = -1;
export const INT = 0;
export const BOOL = 1;
export const NULL = 2;
export const UNDEFINED = 3;
export const EXCEPTION = 6;
export const SHORT_BIG_INT = 7;
/** Subtracted from a float's high word, which takes it out of the range of the tags. */
export const FLOAT_BIAS = 0x7ff8000a;

export const CLASS = { object: 1, array: 2, date: 10, uint8Array: 23, map: 35, set: 36 } as const;

export const RUNTIME = { atoms: 56, gcThreshold: 108, jobs: 168 } as const;
export const CONTEXT = { lexicals: 216, randomState: 224 } as const;
export const LIST = { previous: 0, next: 4 } as const;

/** `kind` holds the class in its upper half, and flags below. */
export const CELL = { references: 0, kind: 4, shape: 20, slots: 24, data: 32, items: 36, count: 40 } as const;
export const IS_DENSE = 0x800;

/** A property is its flags, then its atom. */
export const SHAPE = { count: 32, prototype: 44, properties: 48 } as const;
export const IS_ENUMERABLE = 4 << 26;
export const IS_COMPUTED = 0x30 << 26;
export const TO_STRING_TAG_ATOM = 232;

/** The top bit of `length` means UTF-16, and the top two of `hash` give an atom's kind. */
export const TEXT = { length: 4, hash: 8, units: 16, left: 16, right: 24 } as const;
export const STRING_ATOM = 1;

export const DIGITS = { count: 4, limbs: 8 } as const;

/** An entry's fields are counted from its link in the list. */
export const COLLECTION = { entries: 4, isDeleted: -4, key: 16, value: 24 } as const;

/** The static data, then a stack that grows downwards, then the heap. */
export const STACK_END = 0x16060;
export const HEAP_START = 0x516060;
