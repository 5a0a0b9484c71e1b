import type { IsolationMode } from "../../extensions/implementation-type.js";
import { COUNT, DURATION, SIZE } from "../../limits/quantity.js";
import { didYouMean } from "../../monitor/suggest.js";
import type { XmlElement } from "../../xml/element.js";
import type { Context } from "../context.js";
import type { IsolateModel } from "../model.js";
import { parseBoolean } from "../xsd.js";
import { atMostOne, childrenOf } from "./vocabulary.js";

interface Rule<Value> {
  readonly expected: string;
  parse(text: string): Value | undefined;
}

const MODES: readonly IsolationMode[] = ["sandbox", "worker", "inline"];
const MAX_WORKERS = 256;

const RULES = {
  mode: { expected: `one of: ${MODES.join(", ")}`, parse: (text) => MODES.find((mode) => mode === text) },
  memory: SIZE,
  timeout: DURATION,
  workers: {
    expected: `a whole number from 1 to ${MAX_WORKERS}`,
    parse: (text) => (Number(text) > MAX_WORKERS ? undefined : COUNT.parse(text)),
  },
  group: { expected: "a name", parse: (text) => text || undefined },
  process: { expected: '"true" or "false"', parse: parseBoolean },
} satisfies Record<string, Rule<unknown>>;

/** Reads the `p:isolate` among one element's children, if there is one. */
export function readIsolate(elements: readonly XmlElement[], context: Context): IsolateModel | undefined {
  const element = atMostOne(elements, context);
  if (element === undefined) return undefined;
  const { attributes, location } = element;
  let isValid = elements.length === 1;
  const refuse = (message: string, remedy: string) => {
    context.monitor.error("InvalidIsolate", location, message, remedy);
    isValid = false;
  };
  const read = <Value>(name: string, rule: Rule<Value>) => {
    const text = attributes.get(name);
    const value = text === undefined ? undefined : rule.parse(text.trim());
    if (text !== undefined && value === undefined)
      refuse(`${name}="${text}" is not valid.`, `Write ${rule.expected}.`);
    return value;
  };
  childrenOf(element, [], context);
  for (const name of attributes.keys()) {
    if (!Object.hasOwn(RULES, name))
      refuse(`There is no isolation setting "${name}".`, didYouMean(name, Object.keys(RULES)));
  }
  const settings = {
    mode: read("mode", RULES.mode),
    memory: read("memory", RULES.memory),
    timeout: read("timeout", RULES.timeout),
    workers: read("workers", RULES.workers),
    group: read("group", RULES.group),
    process: read("process", RULES.process),
  };
  return { ...settings, location, isValid };
}

/** Each setting that `first` leaves out comes from `second`. */
export function layerIsolate(
  first: IsolateModel | undefined,
  second: IsolateModel | undefined,
): IsolateModel | undefined {
  if (first === undefined || second === undefined) return first ?? second;
  const given = Object.entries(first).filter(([, value]) => value !== undefined);
  return { ...second, ...Object.fromEntries(given), isValid: first.isValid && second.isValid };
}
