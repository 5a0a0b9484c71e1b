import type { Readable } from "node:stream";
import { StringDecoder } from "node:string_decoder";

const LONGEST_LINE = 65_536;

/** Gives each line that a child writes, and what is left when the stream closes. */
export function readLines(stream: Readable, onLine: (text: string) => void): void {
  const decoder = new StringDecoder();
  let rest = "";
  stream.on("data", (chunk: Buffer) => {
    const lines = (rest + decoder.write(chunk)).split(/\r?\n/);
    rest = (lines.at(-1)?.length ?? 0) < LONGEST_LINE ? (lines.pop() ?? "") : "";
    for (const line of lines) onLine(line);
  });
  stream.on("close", () => {
    if (rest !== "") onLine(rest);
  });
}
