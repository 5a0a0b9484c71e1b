/** Each message is a list that starts with its kind. guest/server.rb has the same numbers. */

// To Ruby, each followed by the nesting limit:
export const INVOKE = 0; // operation, arguments
export const LOAD = 1; // [text, path, first line], [properties, references, library, views or null]
export const CHECK = 2; // [text, path, first line], [the files that it requires, the names of its globals]
export const INVOKE_VIEWED = 8; // [service, operation], arguments
export const INVOKE_EXPORT = 9; // [id, operation], arguments
export const PRODUCE = 10; // id, [how many items it may make]. It returns whether the stream is over.
export const CLOSE = 11; // id, []

// Both ways:
export const RETURN = 3; // value
export const RAISE = 4; // error record

// From Ruby:
export const EXHAUSTED = 5; // error record of a NoMemoryError
export const CALL = 6; // id of the target, operation, arguments
export const SLEEP = 7; // milliseconds
export const NO_OPERATION = 12; // the operations that the export does have

// Any message to Ruby may end with the ids of the exports that it can forget.

// From Ruby, as one byte and what follows it. A marshalled message starts with none of these.
export const ITEMS = 13; // a marshalled list of items. The reply is how many more it may make.
export const ITEMS_SO_FAR = 14; // the same, when the producer has gone on past the last. No reply.
export const RELEASE = 15; // the ids of handles, of four bytes each. No reply.
export const SUSPEND = 16; // the address of the fiber that is about to yield, in four bytes. No reply.
