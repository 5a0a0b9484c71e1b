// Reads <binding.jms>.
import { didYouMean, type XmlElement } from "../../../spi.js";
import { BindingProblem } from "../../shared/binding-problem.js";
import { presetsOf, propertyName, readHeaders, type Presets } from "./headers.js";
import { destinationOf, OPERATION } from "./names.js";

export interface WireFormat {
  readonly name: string;
  /** "unwrapped" is XML in which a single argument or result has no wrapper. */
  readonly content: "unwrapped" | "wrapped" | "raw";
  readonly isText: boolean;
}

export interface OperationSettings {
  /** Its name in messages. */
  readonly nativeName: string;
  readonly headers: Presets;
}

export interface Settings {
  readonly jndiURL: string | undefined;
  readonly destination: string | undefined;
  readonly responseDestination: string | undefined;
  readonly correlation: "messageID" | "correlationID" | "none";
  readonly selector: string | undefined;
  readonly operationProperty: string;
  readonly requestFormat: WireFormat;
  readonly responseFormat: WireFormat;
  readonly headers: Presets;
  readonly responseHeaders: Presets;
  readonly operations: ReadonlyMap<string, OperationSettings>;
}

const DEFAULT_FORMAT: WireFormat = { name: "jmsdefault", content: "unwrapped", isText: false };
const FORMATS: readonly WireFormat[] = [
  DEFAULT_FORMAT,
  { name: "jmsText", content: "raw", isText: true },
  { name: "jmsBytes", content: "raw", isText: false },
  { name: "jmsTextXML", content: "wrapped", isText: true },
  { name: "jmsBytesXML", content: "wrapped", isText: false },
];

const SCHEMES = new Map<string, Settings["correlation"]>([
  ["requestmsgidtocorrelid", "messageID"],
  ["messageid", "messageID"],
  ["requestcorrelidtocorrelid", "correlationID"],
  ["correlationid", "correlationID"],
  ["none", "none"],
]);

/** What each parameter of a URI stands for. */
const PARAMETERS = new Map([
  ["connectionFactoryName", "factory"],
  ["jndiConnectionFactoryName", "factory"],
  ["deliveryMode", "JMSDeliveryMode"],
  ["priority", "JMSPriority"],
  ["timeToLive", "JMSTimeToLive"],
  ["type", "JMSType"],
  ["selector", "JMSSelector"],
]);

const CHILDREN = [
  ...["destination", "response", "headers", "operationProperties", "SubscriptionHeaders"],
  ...["connectionFactory", "activationSpec", "resourceAdapter", "operation", "documentation"],
  ...["operationSelector.jmsdefault", "operationSelector.jmsUserProp"],
];
const UNSUPPORTED = ["requestConnection", "responseConnection", "operationProperties", "messageProcessor"];

const child = (parent: XmlElement | undefined, wanted: string) =>
  parent?.children.find(({ name }) => name === wanted);

function checkShape({ attributes, children }: XmlElement): void {
  const attribute = UNSUPPORTED.find((name) => attributes.has(name));
  if (attribute)
    throw new BindingProblem(
      "UnsupportedJMSAttribute",
      `The attribute ${attribute} of <binding.jms> is not supported.`,
      "Write the destinations, headers and wire format inside the element.",
    );
  const stranger = children.find(({ name }) => !CHILDREN.includes(name) && !name.startsWith("wireFormat."));
  if (stranger)
    throw new BindingProblem(
      "UnexpectedElement",
      `<binding.jms> cannot hold <${stranger.name}>.`,
      didYouMean(stranger.name, CHILDREN),
    );
}

function readUri(uri: string | undefined): { destination?: string; fields: Map<string, string> } {
  const fields = new Map<string, string>();
  if (uri === undefined) return { fields };
  const [, type, name, query] = /^jms:(?:(queue|topic):|jndi:)?([^?]+)(?:\?(.*))?$/s.exec(uri.trim()) ?? [];
  if (name === undefined)
    throw new BindingProblem("MustStartWithSchema", `"${uri}" is no JMS URI.`, 'Write uri="jms:QueueName".');
  for (const [key, value] of new URLSearchParams(query)) {
    const field = PARAMETERS.get(key);
    if (field === undefined)
      throw new BindingProblem(
        "UnknownTokenInURI",
        `A JMS URI has no parameter "${key}".`,
        didYouMean(key, [...PARAMETERS.keys()]),
      );
    fields.set(field, value);
  }
  return { destination: destinationOf(name, type), fields };
}

function readDestination(parent: XmlElement | undefined): string | undefined {
  const attributes = child(parent, "destination")?.attributes;
  const type = attributes?.get("type")?.trim().toLowerCase() ?? "queue";
  if (type !== "queue" && type !== "topic")
    throw new BindingProblem(
      "InvalidDestinationType",
      `A destination cannot have the type "${type}".`,
      'Write "queue" or "topic".',
    );
  const name = attributes?.get("name")?.trim();
  return name ? destinationOf(name, type) : undefined;
}

function readFormat(parent: XmlElement | undefined): WireFormat | undefined {
  const element = parent?.children.find(({ name }) => name.startsWith("wireFormat."));
  if (element === undefined) return undefined;
  const format = FORMATS.find(
    ({ name }) => element.name.toLowerCase() === `wireformat.${name.toLowerCase()}`,
  );
  if (format === undefined)
    throw new BindingProblem(
      "UnsupportedWireFormat",
      element.name === "wireFormat.jmsObject"
        ? "jmsObject needs an ObjectMessage, which STOMP cannot carry."
        : `<${element.name}> is not a known wire format.`,
      `Use one of these on both sides: ${FORMATS.map(({ name }) => name).join(", ")}.`,
    );
  const sendsText = format === DEFAULT_FORMAT && element.attributes.get("sendFormat") === "text";
  return sendsText ? { ...format, isText: true } : format;
}

function readScheme(written = "messageID"): Settings["correlation"] {
  const scheme = SCHEMES.get(written.trim().replace(/^.*:/, "").toLowerCase());
  if (scheme) return scheme;
  throw new BindingProblem(
    "InvalidCorrelationScheme",
    `"${written}" is no correlation scheme.`,
    "Write RequestMsgIDToCorrelID, RequestCorrelIDToCorrelID or None.",
  );
}

function readOperations({ children }: XmlElement): Map<string, OperationSettings> {
  const operations = new Map<string, OperationSettings>();
  for (const each of children.filter(({ name }) => name === "operationProperties")) {
    const name = each.attributes.get("name");
    if (!name || operations.has(name))
      throw new BindingProblem(
        name ? "DuplicateOperationProperties" : "MissingJMSOperationPropertyName",
        name ? `"${name}" has two <operationProperties>.` : "<operationProperties> has no name.",
        "Write one for each operation, with the operation's name.",
      );
    operations.set(name, {
      nativeName: each.attributes.get("nativeOperation") ?? name,
      headers: readHeaders(each),
    });
  }
  return operations;
}

export function readSettings(element: XmlElement, uri = element.attributes.get("uri")): Settings {
  checkShape(element);
  const { destination, fields } = readUri(uri || undefined);
  const response = child(element, "response");
  const chooser = child(element, "operationSelector.jmsUserProp");
  const requestFormat = readFormat(element) ?? DEFAULT_FORMAT;
  const declared = readDestination(element);
  return {
    jndiURL: element.attributes.get("jndiURL")?.trim(),
    destination: destination ?? declared,
    responseDestination: readDestination(response),
    correlation: readScheme(element.attributes.get("correlationScheme")),
    selector:
      fields.get("JMSSelector") ?? child(element, "SubscriptionHeaders")?.attributes.get("JMSSelector"),
    operationProperty: chooser ? propertyName(chooser.attributes.get("propertyName")) : OPERATION,
    requestFormat,
    responseFormat: readFormat(response) ?? requestFormat,
    headers: { ...readHeaders(element), ...presetsOf(fields) },
    responseHeaders: readHeaders(response),
    operations: readOperations(element),
  };
}

/** For callbacks that have no element of their own: they look like the calls, and go elsewhere. */
export const forCallbacks = (settings: Settings): Settings => ({
  ...settings,
  destination: undefined,
  responseDestination: undefined,
  selector: undefined,
  headers: {},
  responseHeaders: {},
  operations: new Map(),
});
