import { figure } from "../dist/runtime/tools/measurement/units.js";

export { figure };

export function rate({ median, spread }) {
  return `${median >= 10_000 ? `${figure(median / 1000)}k` : figure(median)} ±${Math.round(spread * 100)}%`;
}

export const atLeast = (value, target, unit = "x") =>
  `${figure(target)}${unit} or more: ${value >= target ? "met" : "MISSED"}`;
export const atMost = (value, target, unit = "x") =>
  `${figure(target)}${unit} or less: ${value <= target ? "met" : "MISSED"}`;

/** Prints a Markdown table, as docs/performance.md holds them. */
export function table(title, rows) {
  const headings = Object.keys(rows[0]);
  const lines = [headings, ...rows.map((row) => headings.map((heading) => String(row[heading])))];
  const widths = headings.map((_, column) => Math.max(3, ...lines.map((line) => line[column].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  const text = lines.map(
    (line) => `| ${line.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`,
  );
  console.log(`### ${title}\n\n${text.join("\n")}\n`);
}
