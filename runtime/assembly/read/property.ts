import { XSD } from "../../extensions/namespaces.js";
import { didYouMean } from "../../monitor/suggest.js";
import { expandName, splitName, type XmlElement } from "../../xml/element.js";
import type { Context } from "../context.js";
import type { PropertyModel, PropertyValue } from "../model.js";
import { SIMPLE_TYPES } from "../xsd.js";
import { booleanAttribute, checkAttributes, reportFeature, requiredAttribute } from "./vocabulary.js";

const ATTRIBUTES = ["name", "type", "value", "many", "mustSupply", "element", "source", "file"];
const UNUSABLE: PropertyValue = { kind: "unusable" };
const COMPLEX = [
  "Properties of complex types are",
  "Use a simple XSD type, and put any XML in CDATA.",
] as const;

/** In a declaration, as opposed to a component, an empty element gives no value. */
export function readProperty(
  element: XmlElement,
  isDeclaration: boolean,
  context: Context,
): PropertyModel | undefined {
  checkAttributes(element, ATTRIBUTES, context);
  const name = requiredAttribute(element, "name", context);
  const isMany = booleanAttribute(element, "many", context);
  const mustSupply = booleanAttribute(element, "mustSupply", context);
  const written = element.attributes.get("type");
  const type = written === undefined ? undefined : readType(element, written, context);
  const value = readValue(element, isDeclaration, context);
  const isTypeRefused = written !== undefined && type === undefined && value?.kind !== "file";
  if (name === undefined) return undefined;
  return {
    name,
    location: element.location,
    type,
    isMany,
    mustSupply,
    value: isTypeRefused ? UNUSABLE : value,
  };
}

function readType(element: XmlElement, written: string, context: Context): string | undefined {
  const [prefix, name] = splitName(written.trim());
  const namespace = expandName(element, written)?.namespace;
  if (namespace === undefined) {
    const message = `The prefix of type="${written}" is not declared, so it is taken for XSD's.`;
    context.monitor.warning("SchemaError", element.location, message, `Add xmlns:${prefix}="${XSD}".`);
  }
  const isXsd = namespace === undefined || namespace === XSD;
  // Real files write type="string", which strictly is a name in SCA's own namespace.
  if (SIMPLE_TYPES.has(name) && (isXsd || prefix === "")) return name;
  if (namespace === XSD) {
    const remedy = didYouMean(name, [...SIMPLE_TYPES.keys()]);
    context.monitor.error(
      "UnknownPropertyType",
      element.location,
      `XSD has no simple type "${name}".`,
      remedy,
    );
  } else {
    reportFeature(context, element.location, ...COMPLEX);
  }
  return undefined;
}

function readValue(element: XmlElement, isDeclaration: boolean, context: Context): PropertyValue | undefined {
  const { attributes, children, text, location } = element;
  const path = attributes.get("file");
  if (path !== undefined) return { kind: "file", path };
  if (attributes.has("source")) {
    reportFeature(context, location, "Taking a property from a source is", "Write the value in the element.");
    return UNUSABLE;
  }
  if (
    attributes.has("element") ||
    children.some((child) => child.name !== "value" || child.children.length > 0)
  ) {
    reportFeature(context, location, ...COMPLEX);
    return UNUSABLE;
  }
  const attribute = attributes.get("value");
  if ([attribute !== undefined, children.length > 0, text.trim() !== ""].filter(Boolean).length > 1) {
    const remedy = "Keep one of: its text, the value attribute, <value> elements.";
    context.monitor.error("SchemaError", location, "The property's value is given in two ways.", remedy);
    return UNUSABLE;
  }
  if (attribute !== undefined) return { kind: "text", text: attribute };
  if (children.length > 0) return { kind: "items", items: children.map((child) => child.text) };
  const isEmpty = text === "" || (text.includes("\n") && text.trim() === "");
  return isDeclaration && isEmpty ? undefined : { kind: "text", text };
}
