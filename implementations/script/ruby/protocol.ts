/** Each message is a list that starts with its kind. guest/server.rb has the same numbers. */

// To Ruby, each ending with the nesting limit:
export const INVOKE = 0; // operation, arguments
export const LOAD = 1; // [text, path, first line], [properties, references, library, views or null]
export const CHECK = 2; // [text, path, first line], [the files that it requires, the names of its globals]
export const INVOKE_VIEWED = 8; // [service, operation], arguments

// Both ways:
export const RETURN = 3; // value
export const RAISE = 4; // error record

// From Ruby:
export const EXHAUSTED = 5; // error record of a NoMemoryError
export const CALL = 6; // id of the target, operation, arguments
export const SLEEP = 7; // milliseconds
