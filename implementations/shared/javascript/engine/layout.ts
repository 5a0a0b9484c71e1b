// Where the known build of QuickJS keeps things, in bytes from the start of each C structure.
// `npm run engines` finds the numbers by probing the engine.
import QUICKJS from "./builds.json" with { type: "json" };

const { layout } = QUICKJS;

/** The address of a JSValue: four bytes of payload, then four of tag. Floats take all eight. */
export type ValueAddress = number;

export const { VALUE_SIZE } = layout;

export const { BIG_INT, SYMBOL, STRING, ROPE, OBJECT, INT, BOOL, NULL, UNDEFINED, EXCEPTION, SHORT_BIG_INT } =
  layout.tags;
/** Subtracted from a float's high word, which takes it out of the range of the tags. */
export const { FLOAT_BIAS } = layout;

export const { CLASS, RUNTIME, CONTEXT, LIST, DIGITS } = layout;

/** `kind` holds the class in its upper half, and flags below. */
export const { CELL, IS_DENSE } = layout;

/** A property is its flags, then its atom. */
export const { SHAPE, IS_ENUMERABLE, IS_COMPUTED, TO_STRING_TAG_ATOM } = layout;

/** The top bit of `length` means UTF-16, and the top two of `hash` give an atom's kind. */
export const { TEXT, STRING_ATOM } = layout;

/** An entry's fields are counted from its link in the list. */
export const { COLLECTION } = layout;

/** The static data, then a stack that grows downwards, then the heap. */
export const { STACK_END, HEAP_START } = layout;
