import { createRequire } from "node:module";
import { sentenceOf } from "../../extensions/fault.js";
import { didYouMean, firstOf } from "../../monitor/suggest.js";
import { cached } from "../../util/collections.js";
import type { XmlElement } from "../../xml/element.js";
import { AllowanceSpent } from "../allowance.js";
import type { Context } from "../context.js";
import type { PropertyScope, PropertySource, PropertyValue } from "../model.js";
import { UNUSABLE, valueOfElements } from "../read/property.js";
import { DomNode, type Meter } from "./nodes.js";

/** The library's own typings would bring the browser's globals into the whole project. */
interface XPath {
  parse(expression: string): {
    evaluate(options: {
      node: DomNode;
      namespaces(prefix: string): string;
      variables(name: string): DomNode[];
    }): { stringValue(): string; toArray?(): DomNode[] };
  };
}

const xpath = createRequire(import.meta.url)("xpath") as XPath;

const MAX_EXPRESSION_LENGTH = 1000;

class UnknownProperty extends Error {}

/** Evaluates a `source`. Undefined if it selects nothing. */
export function select(
  source: PropertySource,
  scope: PropertyScope,
  { monitor, allowance }: Context,
): PropertyValue | undefined {
  const { expression, element, isOasis } = source;
  const { location } = element;
  // A predicate may work through its whole length for each node that it meets.
  const weight = 1 + expression.length / 50;
  const meter: Meter = { spend: (characters) => allowance.spend(weight * (1 + characters / 256), location) };
  const variables = new Map<string, DomNode[]>();
  const uses = { unusable: false };
  try {
    if (expression.length > MAX_EXPRESSION_LENGTH)
      throw new Error(`It is over ${MAX_EXPRESSION_LENGTH} characters long`);
    allowance.spend(expression.length, location);
    const result = xpath.parse(expression).evaluate({
      node: DomNode.document(meter),
      namespaces(prefix) {
        const namespace = element.prefixes.get(prefix);
        if (namespace === undefined) throw new Error(`The prefix "${prefix}" is not declared`);
        return namespace;
      },
      variables(name) {
        const property = scope.get(name);
        if (property === undefined) throw new UnknownProperty(name);
        uses.unusable ||= property.value?.kind === "unusable";
        meter.spend(variables.get(name)?.length ?? 0);
        return cached(variables, name, () => nodesOf(property.value, source, meter));
      },
    });
    if (uses.unusable) return UNUSABLE;
    const nodes = result.toArray?.();
    if (nodes === undefined) return { kind: "text", text: result.stringValue() };
    return valueOfNodes(isOasis ? nodes : nodes.slice(0, 1));
  } catch (error) {
    if (error instanceof AllowanceSpent) throw error;
    if (error instanceof UnknownProperty) {
      const message = `The composite has no property "${error.message}" to take a value from.`;
      monitor.error(
        "PropertySourceNotFound",
        location,
        message,
        didYouMean(error.message, firstOf(scope.keys())),
      );
    } else {
      const message = `source="${expression}" is not valid XPath: ${sentenceOf(error)}`;
      monitor.error(
        "ContributionReadException",
        location,
        message,
        'Write it as source="$property/step/step".',
      );
    }
    return UNUSABLE;
  }
}

/** In SCA 1.1 a variable holds the values; in 1.0, the property around them. */
function nodesOf(
  value: PropertyValue | undefined,
  { element, isOasis }: PropertySource,
  meter: Meter,
): DomNode[] {
  if (value === undefined || value.kind === "unusable") return [];
  const holding = (name: string, content: readonly (XmlElement | string)[]): XmlElement => ({
    ...element,
    name,
    attributes: new Map(),
    content,
    children: content.filter((part) => typeof part !== "string"),
    text: content.filter((part) => typeof part === "string").join(""),
  });
  const document = DomNode.document(meter);
  if (value.kind === "text") return [document.append(holding("value", [value.text]))];
  const values =
    value.kind === "items" ? value.items.map((text) => holding("value", [text])) : value.elements;
  const property = document.append(holding("property", values));
  return isOasis ? property.childNodes : [property];
}

function valueOfNodes(nodes: readonly DomNode[]): PropertyValue | undefined {
  const [first, second] = nodes;
  if (first === undefined) return undefined;
  const elements = nodes.flatMap(({ element }) => element ?? []);
  if (elements.length === nodes.length) return valueOfElements(elements);
  const textOf = (node: DomNode) => node.element?.text ?? node.nodeValue ?? "";
  return second ? { kind: "items", items: nodes.map(textOf) } : { kind: "text", text: textOf(first) };
}
