import { didYouMean } from "../../monitor/suggest.js";
import { expandName, splitName, type XmlElement } from "../../xml/element.js";
import { isSca, XSD } from "../../xml/namespaces.js";
import type { PropertyModel, PropertyType, PropertyValue } from "../model.js";
import { SIMPLE_TYPES } from "../xsd.js";
import type { FileContext } from "./file.js";
import { booleanAttribute, checkAttributes, requiredAttribute } from "./vocabulary.js";

const ATTRIBUTES = ["name", "type", "value", "many", "mustSupply", "element", "source", "file"];

export const UNUSABLE: PropertyValue = { kind: "unusable" };

/** In a declaration, as opposed to a component, an empty element gives no value. */
export function readProperty(
  element: XmlElement,
  isDeclaration: boolean,
  context: FileContext,
): PropertyModel | undefined {
  const { attributes, location } = element;
  checkAttributes(element, ATTRIBUTES, context);
  const name = requiredAttribute(element, "name", context);
  const isMany = booleanAttribute(element, "many", context);
  const mustSupply = booleanAttribute(element, "mustSupply", context);
  const type = readType(element, context);
  const file = attributes.get("file")?.trim();
  const expression = attributes.get("source")?.trim();
  const value = readValue(element, isDeclaration || file !== undefined || expression !== undefined, context);
  if (name === undefined) return undefined;
  const declared = { name, location, isMany, mustSupply };
  if (type === "refused") return { ...declared, type: undefined, value: UNUSABLE };
  const source =
    expression === undefined ? undefined : { expression, element, isOasis: context.origin.isOasis };
  return { ...declared, type, value, file, source };
}

function readType(
  element: XmlElement,
  { monitor, origin }: FileContext,
): PropertyType | "refused" | undefined {
  const kind = element.attributes.has("type") ? "type" : "element";
  const written = element.attributes.get(kind)?.trim();
  if (written === undefined) return undefined;
  const [prefix, name] = splitName(written);
  const namespace = expandName(element, written)?.namespace;
  // Real files write type="string", which strictly is a name in SCA's own namespace.
  const isSimple = kind === "type" && SIMPLE_TYPES.has(name) && (prefix === "" || (namespace ?? XSD) === XSD);
  if (namespace === undefined) {
    const message = `The prefix of ${kind}="${written}" is not declared${isSimple ? ", so it is taken for XSD's" : ""}.`;
    monitor.warning(
      "SchemaError",
      element.location,
      message,
      `Add xmlns:${prefix}="${isSimple ? XSD : "..."}".`,
    );
  }
  if (isSimple) return { kind: "simple", name };
  if (namespace !== XSD) return { kind, namespace: namespace ?? "", name, origin };
  const remedy = didYouMean(name, [...SIMPLE_TYPES.keys()]);
  monitor.error("UnknownPropertyType", element.location, `XSD has no simple ${kind} "${name}".`, remedy);
  return "refused";
}

function readValue(
  element: XmlElement,
  mayBeEmpty: boolean,
  context: FileContext,
): PropertyValue | undefined {
  const { attributes, text, location } = element;
  const elements = element.children.filter(
    ({ namespace, name }) => name !== "documentation" || !isSca(namespace),
  );
  const attribute = attributes.get("value");
  if ([attribute !== undefined, elements.length > 0, text.trim() !== ""].filter(Boolean).length > 1) {
    const remedy = "Keep one of: its text, the value attribute, child elements.";
    context.monitor.error("SchemaError", location, "The property's value is given in two ways.", remedy);
    return UNUSABLE;
  }
  if (attribute !== undefined) return { kind: "text", text: attribute };
  if (elements.length > 0) return valueOfElements(elements);
  const isEmpty = text === "" || (text.includes("\n") && text.trim() === "");
  return mayBeEmpty && isEmpty ? undefined : { kind: "text", text };
}

export function valueOfElements(elements: readonly XmlElement[]): PropertyValue {
  const isItem = ({ name, children, attributes }: XmlElement) =>
    name === "value" && children.length === 0 && attributes.size === 0;
  return elements.every(isItem)
    ? { kind: "items", items: elements.map(({ text }) => text) }
    : { kind: "elements", elements };
}
