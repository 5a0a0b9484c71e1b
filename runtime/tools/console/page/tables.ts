import type { ComponentRow, LogRow, WireRow } from "../protocol.js";
import { byId, element, setText } from "./elements.js";
import { count, duration, mebibytes, rate } from "./figures.js";

const MAX_LOG_ROWS = 1000;

/** A row's last cell counts mishaps, and is marked unless there were none. */
function fill(id: string, rows: readonly (readonly string[])[]): void {
  const body = byId(id) as HTMLTableSectionElement;
  while (body.rows.length > rows.length) body.deleteRow(-1);
  rows.forEach((texts, index) => {
    const row = body.rows[index] ?? body.insertRow();
    texts.forEach((text, column) => setText(row.cells[column] ?? row.insertCell(), text));
    row.lastElementChild?.classList.toggle("bad", texts.at(-1) !== "0");
  });
}

export function showWires(wires: readonly WireRow[]): void {
  const cells = ({ source, target, latency, calls, errors, ...wire }: WireRow) => [
    source,
    target,
    rate(wire.rate),
    duration(latency?.p50),
    duration(latency?.p99),
    count(calls),
    count(errors),
  ];
  fill("wires", wires.map(cells));
}

export function showComponents(components: readonly ComponentRow[]): void {
  const cells = ({ name, language, mode, memory, restarts }: ComponentRow) => [
    name,
    `${language} · ${mode}`,
    mebibytes(memory),
    count(restarts),
  ];
  fill("components", components.map(cells));
}

export function addLogs(rows: readonly LogRow[]): void {
  const list = byId("logs");
  const isFollowing = list.scrollHeight - list.scrollTop - list.clientHeight < 8;
  for (const { time, component, stream, text } of rows) {
    const parts = [
      element("span", [new Date(time).toLocaleTimeString("en-GB")]),
      element("span", [component]),
      element("span", [text], stream === "stderr" ? "bad" : ""),
    ];
    list.append(element("li", parts));
  }
  while (list.childElementCount > MAX_LOG_ROWS) list.firstElementChild?.remove();
  if (isFollowing) list.scrollTop = list.scrollHeight;
}
