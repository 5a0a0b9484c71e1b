import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import type { QName } from "../xml/element.js";

/** One line of a file in META-INF/services: `subject;name=value,name="value"`. */
export interface ServiceLine {
  /** A module or, in pienza.Option, an option's name. */
  readonly subject: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly location: Location;
}

// A "#" inside a word belongs to a qname, or names an export.
const SUBJECT = /([^\s;,="#][^\s;,="]*)/y;
const ATTRIBUTE = /\s*[;,]\s*([\w.-]+)\s*=\s*(?:"([^"]*)"|([^\s;,"]*))/y;
const END = /\s*[;,]?\s*(?:#.*)?$/y;

export function parseServiceFile(text: string, file: string, monitor: Reporter): ServiceLine[] {
  return text.split("\n").flatMap((source, index) => {
    let at = source.search(/\S/);
    if (at < 0 || source[at] === "#") return [];
    const location = { file, line: index + 1, column: at + 1 };
    const take = (pattern: RegExp) => {
      pattern.lastIndex = at;
      const match = pattern.exec(source);
      if (match) at = pattern.lastIndex;
      return match;
    };
    const subject = take(SUBJECT)?.[1];
    const attributes = new Map<string, string>();
    for (let match; (match = take(ATTRIBUTE));) attributes.set(match[1] ?? "", match[2] ?? match[3] ?? "");
    if (subject !== undefined && take(END)) return [{ subject, attributes, location }];
    const remedy = "Write module;name=value,name=value, with quotes around a value that has spaces.";
    monitor.error(
      "InvalidServiceEntry",
      { ...location, column: at + 1 },
      "This entry cannot be read.",
      remedy,
    );
    return [];
  });
}

/** Takes "namespace#name" or "{namespace}name". */
export function parseQName(text = ""): QName | undefined {
  const [, namespace, name] = /^\{(.*)\}([^{}#]+)$/.exec(text) ?? /^(.*)#([^#]+)$/.exec(text) ?? [];
  return namespace === undefined || name === undefined ? undefined : { namespace, name };
}
