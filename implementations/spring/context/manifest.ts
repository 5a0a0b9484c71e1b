import { markedEncoding } from "../../../runtime/plugins/shared/marked-encoding.js";

/** A header of the main section of a JAR manifest. Names ignore case, and a line that starts with a space continues the last. */
export function mainHeader(bytes: Uint8Array, name: string): { value: string; line: number } | undefined {
  // Lines are cut at 72 bytes, even within a character, so they are joined before they are decoded.
  const lines = asBytes(bytes).split(/\r\n|\r|\n/);
  const end = lines.indexOf("");
  const main = end === -1 ? lines : lines.slice(0, end);
  const start = main.findLastIndex((line) => line.toLowerCase().startsWith(`${name.toLowerCase()}:`));
  if (start === -1) return undefined;
  let value = main[start]?.slice(name.length + 1) ?? "";
  for (let next = start + 1; main[next]?.startsWith(" "); next++) value += main[next]?.slice(1) ?? "";
  return { value: Buffer.from(value, "latin1").toString().trim(), line: start + 1 };
}

/** One character for each byte of UTF-8, whichever byte-order mark an editor left. */
function asBytes(bytes: Uint8Array): string {
  const encoding = markedEncoding(bytes);
  if (encoding === undefined) return Buffer.from(bytes).toString("latin1");
  const utf8 =
    encoding === "utf-8"
      ? Buffer.from(bytes.subarray(3))
      : Buffer.from(new TextDecoder(encoding).decode(bytes));
  return utf8.toString("latin1");
}
