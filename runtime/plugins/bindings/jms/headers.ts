// <headers>: what is set on each message that a binding sends.
import type { XmlElement } from "../../../spi.js";
import { BindingProblem } from "../../shared/binding-problem.js";
import type { FrameHeaders } from "./stomp/session.js";

/** STOMP's headers, but for `time-to-live`, which becomes `expires` as a message is sent. */
export type Presets = Readonly<Record<string, string>>;

const IDENTIFIER = /^[\p{L}_$][\p{L}\p{N}_$.]*$/u;
const OF_STOMP =
  /^(destination|receipt|transaction|transformation|persistent|priority|expires|type|subscription|ack|timestamp|redelivered)$/;

export function propertyName(name = ""): string {
  if (IDENTIFIER.test(name) && !OF_STOMP.test(name)) return name;
  throw new BindingProblem(
    "InvalidJMSProperty",
    `"${name}" cannot name a message property.`,
    "Use a Java identifier that is not one of STOMP's own headers.",
  );
}

/** `fields` are named as the attributes of <headers> are. */
export function presetsOf(fields: ReadonlyMap<string, string>): Presets {
  const checked = (name: string, pattern: RegExp, allowed: string) => {
    const value = fields.get(name)?.trim();
    if (value === undefined || pattern.test(value)) return value;
    throw new BindingProblem(`Invalid${name}`, `${name} cannot be "${value}".`, `Write ${allowed}.`);
  };
  const mode = checked("JMSDeliveryMode", /^(NON_?)?PERSISTENT$/i, "PERSISTENT or NON_PERSISTENT");
  const entries = Object.entries({
    type: fields.get("JMSType"),
    "correlation-id": fields.get("JMSCorrelationID"),
    persistent: mode && String(!/^NON/i.test(mode)),
    priority: checked("JMSPriority", /^\d$/, "a number from 0 to 9"),
    "time-to-live": checked("JMSTimeToLive", /^\d{1,15}$/, "a number of milliseconds"),
  });
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => entry[1] !== undefined));
}

export function readHeaders(parent: XmlElement | undefined): Presets {
  const headers = parent?.children.find(({ name }) => name === "headers");
  if (headers === undefined) return {};
  const properties = headers.children
    .filter(({ name }) => name === "property")
    .map(({ attributes, text }) => [propertyName(attributes.get("name")), text.trim()] as const);
  return { ...Object.fromEntries(properties), ...presetsOf(headers.attributes) };
}

export function stamped({ "time-to-live": life, ...headers }: Presets): FrameHeaders {
  return Number(life) > 0 ? { ...headers, expires: String(Date.now() + Number(life)) } : headers;
}
