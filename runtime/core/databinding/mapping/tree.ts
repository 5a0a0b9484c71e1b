import type { ElementNode } from "../databinding.js";
import type { Allowance } from "./allowance.js";
import { describe, expected, refuse, within } from "./mismatch.js";
import { isAttributeKey, isName, XMLNS } from "./names.js";
import { mayBind } from "./prefix-scope.js";
import { isUnboxedRecord, type Fields } from "./shapes.js";
import type { Sink } from "./sink.js";

const NO_ATTRIBUTES = {};
const NO_CHILDREN: never[] = [];

/** Checks one level of a tree that a component made, in which all but the name may be left out. */
export function asElement(given: unknown): ElementNode {
  const { name, namespace, attributes, children, prefixes } = isUnboxedRecord(given) ? given : ({} as Fields);
  if (typeof name !== "string")
    return expected("an element: { name, namespace, attributes, children }", given);
  if (typeof namespace === "string" && isUnboxedRecord(attributes) && Array.isArray(children))
    return given as ElementNode;
  const whole = {
    name,
    namespace: namespace ?? "",
    attributes: attributes ?? NO_ATTRIBUTES,
    children: children ?? NO_CHILDREN,
    prefixes,
  };
  if (
    typeof whole.namespace !== "string" ||
    !isUnboxedRecord(whole.attributes) ||
    !Array.isArray(whole.children)
  ) {
    refuse("is no element. Its namespace must be a string, its attributes a record and its children a list.");
  }
  return whole as ElementNode;
}

export function attributeOf({ attributes }: ElementNode, key: string): string | undefined {
  const text: unknown = attributes[key];
  if (text === undefined || typeof text === "string") return text;
  return refuse(`has the attribute ${describe(key)} set to ${describe(text)}, but that must be a string.`);
}

function checkPrefixes(prefixes: unknown): Record<string, string> | undefined {
  if (prefixes === undefined || prefixes === null) return undefined;
  const isFit = ([prefix, uri]: [string, unknown]) => typeof uri === "string" && mayBind(prefix, uri);
  if (isUnboxedRecord(prefixes) && Object.entries(prefixes).every(isFit))
    return prefixes as Record<string, string>;
  return refuse("has prefixes that XML does not allow. Give a namespace for each name.");
}

export function writeTree(given: unknown, sink: Sink, allowance: Allowance): void {
  const node = asElement(given);
  const badName = (name: string) =>
    refuse(`has the name ${describe(name)}, which XML does not allow. Rename it.`);
  if (!isName(node.name) || node.namespace === XMLNS) badName(node.name);
  allowance.enter();
  sink.open(node.name, node.namespace, checkPrefixes(node.prefixes));
  for (const key in node.attributes) {
    if (!isAttributeKey(key)) badName(key);
    const text = attributeOf(node, key);
    if (text !== undefined) sink.attribute(key, text);
  }
  let index = 0;
  try {
    for (const child of node.children) {
      if (typeof child === "string") sink.text(child);
      else writeTree(child, sink, allowance);
      index++;
    }
  } catch (error) {
    throw within(within(error, index), "children");
  }
  sink.close();
  allowance.leave();
}
