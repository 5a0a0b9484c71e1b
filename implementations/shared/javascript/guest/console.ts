// Plain text is printed from here. Anything else loads the parts that print as Node does.
import { innerStacks } from "../../../../runtime/internal/guest.js";
import { callSiteOf } from "./call-sites.js";
import { errorText } from "./errors.js";
import { define, host, isError, Object, String, type Callable } from "./intrinsics.js";
import { load } from "./parts.js";

const MOST_CAUSES = 8;
const OTHER_METHODS =
  "dir dirxml table trace assert clear group groupCollapsed groupEnd count countReset time timeLog timeEnd timeStamp profile profileEnd";

/** Once it has loaded it prints everything, as it knows how far to indent. */
let standard: Record<string, Callable> | undefined;

const isPlain = (value: unknown) =>
  typeof value === "string" ||
  typeof value === "boolean" ||
  value === null ||
  value === undefined ||
  (typeof value === "number" && !Object.is(value, -0));

function callStandard(method: string, values: unknown[]): void {
  standard ??= load("node/console").standard as Record<string, Callable>;
  standard[method]?.(...values);
}

const printer =
  (method: string, isErrorStream: boolean) =>
  (...values: unknown[]) => {
    const isText =
      !standard && values.every(isPlain) && !(values.length > 1 && String(values[0]).includes("%"));
    if (isText) host.write(isErrorStream, `${values.map(String).join(" ")}\n`);
    else callStandard(method, values);
  };

export const console = {
  log: printer("log", false),
  info: printer("info", false),
  debug: printer("debug", false),
  error: printer("error", true),
  warn: printer("warn", true),
  get Console() {
    return load("node/console").Console;
  },
};
for (const method of OTHER_METHODS.split(" "))
  define(console, method, (...values: unknown[]) => callStandard(method, values));

function show(value: unknown): string {
  if (typeof value !== "string" && isPlain(value)) return String(value);
  return (load("node/inspect").inspect as (value: unknown) => string)(value);
}

function fieldsOf(error: Error): string {
  try {
    return Object.keys(error).length > 0 ? ` ${show(Object.fromEntries(Object.entries(error)))}` : "";
  } catch {
    // There may be no memory left for the inspector. The message and the frames do without it.
    return "";
  }
}

function describe(thrown: unknown, causesLeft: number): string {
  if (!isError(thrown)) return show(thrown);
  const text = errorText(thrown) + fieldsOf(thrown) + innerStacks(thrown, errorText);
  const { cause } = thrown;
  return cause === undefined || causesLeft === 0
    ? text
    : `${text}\nCaused by: ${describe(cause, causesLeft - 1)}`;
}

export function report(heading: string, thrown: unknown): void {
  host.write(true, `${[`${heading} ${describe(thrown, MOST_CAUSES)}`, ...callSiteOf(thrown)].join("\n")}\n`);
}
