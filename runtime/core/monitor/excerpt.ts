import { printable } from "./printable.js";

const REACH = 100;

/** A source line under its number, with a caret at the column. A long line is cut to the part around it. */
export function formatExcerpt(source: string, line: number, column?: number): string {
  const index = column === undefined ? Math.max(source.search(/\S/), 0) : Math.min(column - 1, source.length);
  const start = Math.max(index - REACH, 0);
  const before = (start > 0 ? "..." : "") + source.slice(start, Math.max(index, 0));
  const after =
    source.slice(Math.max(index, 0), index + REACH) + (source.length > index + REACH ? "..." : "");
  const gutter = String(line).padStart(5);
  return `${gutter} | ${printable(before + after)}\n${" ".repeat(gutter.length)} | ${before.replace(/[^\t]/gu, " ")}^`;
}
