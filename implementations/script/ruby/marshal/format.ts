/** Ruby's Marshal format 4.8, as doc/marshal.rdoc in Ruby's source describes it. */
const code = (character: string) => character.charCodeAt(0);

export const VERSION = [4, 8] as const;

export const NIL = code("0");
export const TRUE = code("T");
export const FALSE = code("F");
export const FIXNUM = code("i");
export const BIGNUM = code("l");
export const FLOAT = code("f");
export const STRING = code('"');
export const SYMBOL = code(":");
export const SYMBOL_LINK = code(";");
export const LINK = code("@");
export const WITH_VARIABLES = code("I");
export const ARRAY = code("[");
export const HASH = code("{");
export const HASH_WITH_DEFAULT = code("}");
export const STRUCT = code("S");
export const OBJECT = code("o");
export const SUBCLASS = code("C");
export const EXTENDED = code("e");
export const USER_BYTES = code("u");
export const USER_VALUE = code("U");
export const DATA = code("d");
export const REGEXP = code("/");
export const CLASS = code("c");
export const MODULE = code("m");
export const PLUS = code("+");
export const MINUS = code("-");

/**
 * Marshal recurses in C, and ruby.wasm traps when a few dozen such frames outgrow its Asyncify buffer.
 * So a message is a list that ends with its value. A value deeper than this is preceded by its
 * containers, innermost first, and each then needs only links to the ones it holds.
 */
export const SHALLOW = 12;
