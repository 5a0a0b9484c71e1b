import { load, now, write } from "../kit.js";
import { isObject } from "../objects.js";
import { show, wrongType } from "./errors.js";

interface Output {
  write(text: string): unknown;
}

interface Options {
  stdout: Output;
  stderr?: Output | undefined;
  inspectOptions?: object;
  groupIndentation?: number;
}

const { formatWithOptions } = load("node/inspect") as unknown as typeof import("node:util");

function cell(value: unknown): string {
  const isLarge = isObject(value) && !Array.isArray(value) && Object.keys(value).length > 2;
  return show(value, { depth: isLarge ? -1 : 0, maxArrayLength: 3, breakLength: Infinity });
}

/** Each column is its heading, then its cells. */
function columnsOf(data: object, wanted?: string[]): string[][] {
  if (data instanceof Map || data instanceof Set) {
    const keys = [...data.keys()].map(cell);
    const index = ["(iteration index)", ...keys.map((_, row) => String(row))];
    return [
      index,
      ...(data instanceof Map ? [["Key", ...keys]] : []),
      ["Values", ...[...data.values()].map(cell)],
    ];
  }
  const columns = Object.create(null) as Record<string, string[]>;
  const values = ["Values"];
  Object.values(data).forEach((item: unknown, row) => {
    const isPrimitive = Object(item) !== item;
    if (isPrimitive && !wanted) values[row + 1] = cell(item);
    for (const key of wanted ?? (isPrimitive ? [] : Object.keys(item as object)))
      (columns[key] ??= [key])[row + 1] =
        !isPrimitive && Object.hasOwn(item as object, key) ? cell(Reflect.get(item as object, key)) : "";
  });
  return [
    ["(index)", ...Object.keys(data)],
    ...Object.values(columns),
    ...(values.length > 1 ? [values] : []),
  ];
}

function drawTable(columns: string[][]): string {
  const widths = columns.map((column) => column.reduce((most, text) => Math.max(most, text.length), 0));
  const rule = (left: string, middle: string, right: string) =>
    left + widths.map((width) => "─".repeat(width + 2)).join(middle) + right;
  const [head, ...rows] = (columns[0] as string[]).map(
    (_, row) =>
      `│ ${columns.map((column, at) => (column[row] ?? "").padEnd(widths[at] as number)).join(" │ ")} │`,
  );
  return [rule("┌", "┬", "┐"), head, rule("├", "┼", "┤"), ...rows, rule("└", "┴", "┘")].join("\n");
}

function methodsFor({ stdout, stderr = stdout, inspectOptions = {}, groupIndentation = 2 }: Options) {
  const counts = new Map<string, number>();
  const clocks = new Map<string, number>();
  let indent = "";

  const format = (values: unknown[]) => formatWithOptions(inspectOptions, ...values);
  const print = (output: Output, values: unknown[]) =>
    void output.write(`${indent}${format(values).replaceAll("\n", `\n${indent}`)}\n`);
  const log = (...values: unknown[]) => print(stdout, values);
  const error = (...values: unknown[]) => print(stderr, values);

  function group(...values: unknown[]): void {
    if (values.length > 0) log(...values);
    indent += " ".repeat(groupIndentation);
  }

  function timeLog(label = "default", ...values: unknown[]): void {
    const start = clocks.get(label);
    if (start !== undefined) log("%s: %sms", label, (now() - start).toFixed(3), ...values);
  }

  return {
    log,
    info: log,
    debug: log,
    dirxml: log,
    error,
    warn: error,
    dir: (value: unknown, options?: object) => log(show(value, { customInspect: false, ...options })),
    table: (data: unknown, wanted?: string[]) =>
      log(isObject(data) ? drawTable(columnsOf(data, wanted)) : data),
    trace(...values: unknown[]) {
      const heading = values.length > 0 ? `Trace: ${format(values)}` : "Trace";
      error([heading, ...(new Error().stack ?? "").split("\n").slice(1)].join("\n"));
    },
    assert(isTrue: unknown, ...values: unknown[]) {
      if (!isTrue) error(values.length > 0 ? `Assertion failed: ${format(values)}` : "Assertion failed");
    },
    group,
    groupCollapsed: group,
    groupEnd() {
      indent = indent.slice(groupIndentation);
    },
    count(label = "default") {
      const count = (counts.get(label) ?? 0) + 1;
      counts.set(label, count);
      log(`${label}: ${count}`);
    },
    countReset: (label = "default") => void counts.delete(label),
    time: (label = "default") => void clocks.set(label, now()),
    timeLog,
    timeEnd(label = "default") {
      timeLog(label);
      clocks.delete(label);
    },
    // As in Node, these do nothing where there is no terminal and no debugger.
    clear() {},
    profile() {},
    profileEnd() {},
    timeStamp() {},
  };
}

export function Console(this: object | undefined, first: Output | Options, stderr?: Output): object {
  const options =
    "write" in Object(first) ? { stdout: first as Output, stderr } : (first as Options | undefined);
  if (typeof options?.stdout.write !== "function") throw wrongType("stdout", "a writable stream", first);
  return Object.assign(
    this instanceof Console ? this : (Object.create(Console.prototype as object) as object),
    methodsFor(options),
  );
}

/** What the global `console` turns to for all but plain text. */
export const standard = methodsFor({
  stdout: { write: (text) => write(false, text) },
  stderr: { write: (text) => write(true, text) },
});

export const consoleModule = console;
