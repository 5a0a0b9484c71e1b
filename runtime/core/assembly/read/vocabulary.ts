import { didYouMean } from "../../monitor/suggest.js";
import { tagOf, type XmlElement } from "../../xml/element.js";
import { canonicalNamespace, isSca, PIENZA, SCA_1_0, SCA_1_1 } from "../../xml/namespaces.js";
import { reportUnmet, type Context } from "../context.js";
import { parseBoolean } from "../xsd.js";

/** The extension elements that have one proper kind of parent. */
const MISPLACED = new Map<string, readonly [messageId: string, parent: string]>([
  ["implementation", ["UnexpectedImplementationElement", "<component>"]],
  ["interface", ["UnexpectedInterfaceElement", "<service> or <reference>"]],
  ["binding", ["UnexpectedBindingElement", "<service> or <reference>"]],
]);

export const words = (text = ""): string[] => text.match(/\S+/g) ?? [];

/** "binding" for binding.ws and the like, in any namespace; else the name of an SCA element, or "isolate". */
function kindOf({ namespace, name }: XmlElement): string | undefined {
  const [family = ""] = name.split(".", 1);
  if (MISPLACED.has(family) && family !== name) return family;
  if (name === "operation" && namespace === PIENZA) return name;
  if (name === "import.sdo") return name;
  if (name === "isolate") return namespace === PIENZA ? name : undefined;
  return isSca(namespace) ? name : undefined;
}

/** Sorts an element's children into the kinds that it may hold, in any order, and reports all others. */
export function childrenOf<Kind extends string>(
  element: XmlElement,
  kinds: readonly Kind[],
  context: Context,
): Record<Kind, XmlElement[]> {
  const sorted = new Map<string | undefined, XmlElement[]>(kinds.map((kind) => [kind, []]));
  for (const child of element.children) {
    const kind = kindOf(child);
    const siblings = sorted.get(kind);
    if (siblings) siblings.push(child);
    else if (kind !== "documentation") reportChild(child, element, kinds, context);
  }
  return Object.fromEntries(sorted) as Record<Kind, XmlElement[]>;
}

function reportChild(
  child: XmlElement,
  parent: XmlElement,
  kinds: readonly string[],
  context: Context,
): void {
  const misplaced = MISPLACED.get(kindOf(child) ?? "");
  if (misplaced) {
    const message = `${tagOf(child)} cannot be inside ${tagOf(parent)}.`;
    context.monitor.error(misplaced[0], child.location, message, `Move it into a ${misplaced[1]}.`);
  } else {
    const message = `Nothing handles ${tagOf(child)}${inNamespace(child)} inside ${tagOf(parent)}.`;
    const namespace = child.name === "isolate" ? PIENZA : parent.namespace;
    const remedy = kinds.includes(child.name)
      ? `Put it in the namespace "${namespace}".`
      : kinds.length > 0
        ? didYouMean(child.name, kinds)
        : "Remove it.";
    reportUnmet(context, "UnsupportedExtension", child.location, message, remedy);
  }
}

export function inNamespace({ namespace }: XmlElement): string {
  if (namespace === "") return " (in no namespace)";
  return canonicalNamespace(namespace) === SCA_1_0 ? "" : ` (in "${namespace}")`;
}

/** Reports each attribute that is not among `known`. Pienza's own are written "p:name" there. */
export function checkAttributes(element: XmlElement, known: readonly string[], context: Context): void {
  for (const key of element.attributes.keys()) {
    const [, namespace, name = key] = /^\{(.*)\}(.*)$/.exec(key) ?? [];
    // SCA leaves room for other vocabularies' attributes, such as xsi:schemaLocation.
    if (namespace !== undefined && namespace !== PIENZA && canonicalNamespace(namespace) !== SCA_1_0)
      continue;
    if (!known.includes(namespace === PIENZA ? `p:${name}` : key)) {
      const message = `${tagOf(element)} has no attribute "${key}", so it is ignored.`;
      context.monitor.warning("SchemaError", element.location, message, didYouMean(name, known));
    }
  }
}

export function requiredAttribute(
  element: XmlElement,
  name: string,
  { monitor }: Context,
): string | undefined {
  const value = element.attributes.get(name)?.trim();
  if (value) return value;
  monitor.error("SchemaError", element.location, `${tagOf(element)} has no ${name}.`, `Add ${name}="...".`);
  return undefined;
}

export function booleanAttribute(
  element: XmlElement,
  name: string,
  { monitor }: Context,
): boolean | undefined {
  const text = element.attributes.get(name);
  const value = text === undefined ? undefined : parseBoolean(text);
  if (text !== undefined && value === undefined)
    monitor.error(
      "SchemaError",
      element.location,
      `${name}="${text}" is not a boolean.`,
      'Write "true" or "false".',
    );
  return value;
}

export function atMostOne(elements: readonly XmlElement[], { monitor }: Context): XmlElement | undefined {
  const [first, ...others] = elements;
  for (const other of others) {
    const message = `${tagOf(other)} repeats the ${kindOf(other) ?? other.name} of line ${first?.location.line ?? 1}.`;
    monitor.error("SchemaError", other.location, message, "Keep one.");
  }
  return first;
}

/** The root element of an SCA file. Undefined after reporting that it is something else. */
export function readRoot(
  path: string,
  name: string,
  { documents, monitor }: Pick<Context, "documents" | "monitor">,
): XmlElement | undefined {
  const root = documents.readXml(path);
  if (root === undefined || (root.name === name && isSca(root.namespace))) return root;
  monitor.error(
    "ContributionReadException",
    root.location,
    `The root element is ${tagOf(root)}${inNamespace(root)}, and not SCA's <${name}>.`,
    `Write <${name} xmlns="${SCA_1_0}">, or use the namespace "${SCA_1_1}".`,
  );
  return undefined;
}
