import { isStream, markOf } from "./by-reference.js";

/** The key of the runtime's own object for a value that does not cross as a copy. */
export const PASSAGE = Symbol("passage");

/** Whether the codec leaves a value out of the message, for the wire to pass beside it. */
export const isPassable = (value: object): boolean =>
  PASSAGE in value ||
  markOf(value) !== undefined ||
  ((Symbol.iterator in value || Symbol.asyncIterator in value) && isStream(value));

/** The values that a message refers to by their place in this list. Most messages have none. */
export type Passed = readonly object[] | undefined;
