import { isUtf8 } from "node:buffer";

const HEAD_LENGTH = 256;
const XML_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)["']/;
/** How Python and Ruby files declare theirs. */
const CODING_COMMENT = /^(?:.*\r?\n)?[ \t]*#.*?coding[:=][ \t]*([\w.-]+)/;

export class UndecodableText extends Error {
  constructor(
    message: string,
    readonly line?: number,
    readonly column?: number,
  ) {
    super(message);
  }
}

function encodingOf(bytes: Uint8Array): string {
  const head = Buffer.from(bytes.subarray(0, HEAD_LENGTH)).toString("latin1");
  if (head.startsWith("\xFF\xFE\0\0") || head.startsWith("\0\0")) return "utf-32";
  if (head.startsWith("\xEF\xBB\xBF")) return "utf-8";
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if (head.startsWith("\xFF\xFE") || head[1] === "\0") return "utf-16le";
  if (head.startsWith("\xFE\xFF") || head[0] === "\0") return "utf-16be";
  const declared = XML_ENCODING.exec(head) ?? (isUtf8(bytes) ? undefined : CODING_COMMENT.exec(head));
  const label = declared?.[1]?.toLowerCase().replace(/^latin[-_]/, "latin") ?? "utf-8";
  // A declaration that could be read a byte at a time is not in UTF-16, whatever it says.
  return label.startsWith("utf-16") ? "utf-8" : label;
}

function decode(bytes: Uint8Array, encoding: string, fatal: boolean): string {
  const decoder = new TextDecoder(encoding, { fatal });
  // Streaming avoids a shortcut in some Node versions that reads windows-1252 as Latin-1.
  const text =
    encoding === "utf-8" ? decoder.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
  return text.replace(/\r\n?/g, "\n");
}

/**
 * Decodes a file by its byte-order mark, else by the encoding that it declares, else as UTF-8, with
 * `\n` for every line end. Throws UndecodableText.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return decode(bytes, encoding, true);
  } catch (error) {
    const name = encoding.toUpperCase();
    if (error instanceof RangeError)
      throw new UndecodableText(`The encoding ${name} is not supported.`, 1, 1);
    const lines = (decode(bytes, encoding, false).split("\uFFFD", 1)[0] ?? "").split("\n");
    throw new UndecodableText(
      `The file is not valid ${name}.`,
      lines.length,
      (lines.at(-1)?.length ?? 0) + 1,
    );
  }
}
