import { userFrames } from "../stacks.js";
import { callSiteOf } from "./call-sites.js";
import { inspect } from "./inspect.js";
import { Error, host, JSON, Map, Math, Number, String } from "./intrinsics.js";

const plain = (value: unknown) => (typeof value === "string" ? value : inspect(value));

function substitute(directive: string, value: unknown): string {
  if (directive === "%s") return plain(value);
  if (directive === "%j") return JSON.stringify(value);
  if (directive === "%c") return "";
  if (directive === "%o" || directive === "%O" || typeof value === "bigint") return inspect(value);
  return String(directive === "%i" ? Math.trunc(Number(value)) : Number(value));
}

function format(values: unknown[]): string {
  const [first] = values;
  if (typeof first !== "string" || values.length === 1) return values.map(plain).join(" ");
  let next = 1;
  const head = first.replace(/%[sdifjoOc%]/g, (directive) => {
    if (directive === "%%") return "%";
    return next < values.length ? substitute(directive, values[next++]) : directive;
  });
  return [head, ...values.slice(next).map(plain)].join(" ");
}

let indent = "";
const counts = new Map<string, number>();
const clocks = new Map<string, number>();

function print(isError: boolean, values: unknown[]): void {
  const text = format(values);
  host.write(isError, `${indent}${indent ? text.replaceAll("\n", `\n${indent}`) : text}\n`);
}

const log = (...values: unknown[]) => print(false, values);
const error = (...values: unknown[]) => print(true, values);

export function report(heading: string, thrown: unknown): void {
  host.write(true, `${[`${heading} ${inspect(thrown)}`, ...callSiteOf(thrown)].join("\n")}\n`);
}

function group(...values: unknown[]): void {
  if (values.length > 0) print(false, values);
  indent += "  ";
}

function timeLog(label = "default"): void {
  const start = clocks.get(label);
  if (start !== undefined) log(`${label}: ${(host.now() - start).toFixed(3)}ms`);
}

export const console = {
  log,
  info: log,
  debug: log,
  table: log,
  dir: (value: unknown) => log(inspect(value)),
  error,
  warn: error,
  trace(...values: unknown[]) {
    const heading = values.length > 0 ? `Trace: ${format(values)}` : "Trace";
    error([heading, ...userFrames(new Error().stack ?? "")].join("\n"));
  },
  assert(isTrue: unknown, ...values: unknown[]) {
    if (!isTrue) error(values.length > 0 ? `Assertion failed: ${format(values)}` : "Assertion failed");
  },
  group,
  groupCollapsed: group,
  groupEnd() {
    indent = indent.slice(2);
  },
  count(label = "default") {
    const count = (counts.get(label) ?? 0) + 1;
    counts.set(label, count);
    log(`${label}: ${count}`);
  },
  countReset: (label = "default") => void counts.delete(label),
  time: (label = "default") => void clocks.set(label, host.now()),
  timeLog,
  timeEnd(label = "default") {
    timeLog(label);
    clocks.delete(label);
  },
};
