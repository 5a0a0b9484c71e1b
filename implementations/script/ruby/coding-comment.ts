/** Ruby heeds one on the first line, or on the second after `#!`. */
const CODING_COMMENT = /^((?:#!.*\n)??[ \t]*#.*?coding[ \t]*[:=][ \t]*)([\w.-]+)/i;
/** These say how to treat a literal, and nothing of how the file was saved. */
const NOT_A_CHARACTER_SET = /^(binary|ascii-8bit|(us-)?ascii)$/i;
const NOT_ASCII = /[^\0-\x7f]/;
const HIGH_BYTE_ESCAPE = /\\(x[89a-f][\da-f]|[23][0-7]{2})/i;

/** Decoded source, as Ruby must get it. It goes in as UTF-8, so a comment that says otherwise would garble it. */
export function declaredAsUtf8(text: string): string {
  return text.replace(CODING_COMMENT, (comment, start: string, encoding: string) => {
    // Decoding left such a file as it was, and its escapes mean characters of the encoding that it declares.
    const isStillTrue = !NOT_ASCII.test(text) && HIGH_BYTE_ESCAPE.test(text);
    return isStillTrue || NOT_A_CHARACTER_SET.test(encoding) ? comment : `${start}utf-8`;
  });
}
