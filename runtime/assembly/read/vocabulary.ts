import { canonicalNamespace, isSca, PIENZA, SCA_1_0, SCA_1_1 } from "../../extensions/namespaces.js";
import type { Location } from "../../monitor/problem.js";
import { didYouMean } from "../../monitor/suggest.js";
import { tagOf, type XmlElement } from "../../xml/element.js";
import { reportUnsupported, type Context } from "../context.js";
import { parseBoolean } from "../xsd.js";

const NO_POLICIES = ["Policies are", "Remove them: nothing here would enforce them."] as const;
const NO_CALLBACKS = ["Callbacks are", "Give the service a reference back to its client."] as const;
const NO_NESTING = "Move its components into this composite.";

/** The parts of SCA that this runtime cannot act on, by element or attribute: what to call each, and what to do. */
const UNSUPPORTED = new Map<string, readonly [subject: string, remedy: string]>(
  Object.entries({
    include: ["Including a composite is", NO_NESTING],
    "implementation.composite": ["Nesting a composite is", NO_NESTING],
    promote: ["Promotion is", "Remove the element, and use the component's own service or reference."],
    autowire: ["Autowiring is", "Give each reference a target."],
    wiredByImpl: ["Wiring by the implementation is", "Give the reference a target."],
    nonOverridable: ["A reference that cannot be overridden is", "Remove the attribute."],
    constrainingType: ["A constraining type is", "Remove the attribute."],
    requires: NO_POLICIES,
    policySets: NO_POLICIES,
    policySetAttachment: NO_POLICIES,
    operation: NO_POLICIES,
    callback: NO_CALLBACKS,
    callbackInterface: NO_CALLBACKS,
  }),
);

/** The extension elements that have one proper kind of parent. */
const MISPLACED = new Map<string, readonly [messageId: string, parent: string]>([
  ["implementation", ["UnexpectedImplementationElement", "<component>"]],
  ["interface", ["UnexpectedInterfaceElement", "<service> or <reference>"]],
  ["binding", ["UnexpectedBindingElement", "<service> or <reference>"]],
]);

export const words = (text = ""): string[] => text.match(/\S+/g) ?? [];

export function reportFeature(context: Context, location: Location, subject: string, remedy: string): void {
  reportUnsupported(context, "UnsupportedFeature", location, `${subject} not supported.`, remedy);
}

/** "binding" for binding.ws and the like, in any namespace; else the name of an SCA element, or "isolate". */
function kindOf({ namespace, name }: XmlElement): string | undefined {
  const [family = ""] = name.split(".", 1);
  if (MISPLACED.has(family) && family !== name) return family;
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
  } else if (!reportIfUnsupported(child, context)) {
    const message = `Nothing handles ${tagOf(child)}${inNamespace(child)} inside ${tagOf(parent)}.`;
    const namespace = child.name === "isolate" ? PIENZA : parent.namespace;
    const remedy = kinds.includes(child.name)
      ? `Put it in the namespace "${namespace}".`
      : kinds.length > 0
        ? didYouMean(child.name, kinds)
        : "Remove it.";
    reportUnsupported(context, "UnsupportedExtension", child.location, message, remedy);
  }
}

export function inNamespace({ namespace }: XmlElement): string {
  if (namespace === "") return " (in no namespace)";
  return canonicalNamespace(namespace) === SCA_1_0 ? "" : ` (in "${namespace}")`;
}

export function reportIfUnsupported(element: XmlElement, context: Context): boolean {
  const feature = isSca(element.namespace) ? UNSUPPORTED.get(element.name) : undefined;
  if (feature) reportFeature(context, element.location, ...feature);
  return feature !== undefined;
}

/** Reports each attribute that is not among `known`. Without `known`, the element is an extension's to judge. */
export function checkAttributes(
  element: XmlElement,
  known: readonly string[] | undefined,
  context: Context,
): void {
  for (const [key, value] of element.attributes) {
    const [, namespace, name = key] = /^\{(.*)\}(.*)$/.exec(key) ?? [];
    // SCA leaves room for other vocabularies' attributes, such as xsi:schemaLocation.
    if (namespace !== undefined && namespace !== PIENZA && canonicalNamespace(namespace) !== SCA_1_0)
      continue;
    const feature = UNSUPPORTED.get(name);
    if (feature) {
      if (value.trim() !== "" && parseBoolean(value) !== false)
        reportFeature(context, element.location, ...feature);
    } else if (known && !known.includes(key)) {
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
  { documents, monitor }: Context,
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
