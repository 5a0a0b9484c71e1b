// Plain text is printed from here. Anything else loads the parts that print as Node does.
import { innerKeys } from "../../../../runtime/internal/guest.js";
import { callSiteOf } from "./call-sites.js";
import { errorText } from "./errors.js";
import { define, host, isError, Object, String, type Callable } from "./intrinsics.js";
import { load } from "./parts.js";

const MOST_ERRORS = 17;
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

/** `shown` counts the errors, which may lead back to each other. */
function describe(thrown: unknown, shown = { count: 0 }): string {
  if (!isError(thrown)) return show(thrown);
  shown.count++;
  let text = errorText(thrown) + fieldsOf(thrown);
  for (const inner of innerKeys(thrown).flatMap((key): unknown => thrown[key as keyof Error])) {
    if (shown.count < MOST_ERRORS)
      text += `\nInner error: ${describe(inner, shown)}`.replaceAll("\n", "\n    ");
  }
  const { cause } = thrown;
  return cause === undefined || shown.count >= MOST_ERRORS
    ? text
    : `${text}\nCaused by: ${describe(cause, shown)}`;
}

export function report(heading: string, thrown: unknown): void {
  host.write(true, `${[`${heading} ${describe(thrown)}`, ...callSiteOf(thrown)].join("\n")}\n`);
}
