import { createRequire } from "node:module";
import type * as FastXmlParser from "fast-xml-parser";
import type { Location } from "../monitor/problem.js";
import { decodeReferences } from "./characters.js";
import { splitName, type XmlElement } from "./element.js";
import { XmlFault } from "./fault.js";
import { Locator } from "./locator.js";
import { NodeBudget } from "./node-budget.js";
import { Scope, XML_NAMESPACE } from "./scope.js";
import { checkWellFormed, type ScannedElement, type XmlLimits } from "./well-formed.js";

// Its CommonJS build is one file, and loads much faster than its ES modules.
const { XMLParser } = createRequire(import.meta.url)("fast-xml-parser") as typeof FastXmlParser;

/** Goes before every name, since the parser refuses or renames ones such as `constructor`. */
const MARK = "@";
const ATTRIBUTES = ":@";
/** Written once, a namespace is copied into the key of every attribute that has it. */
const MAX_NAMESPACE_LENGTH = 512;

type ParsedNode = Readonly<Record<string, unknown>>;

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: MARK,
  transformTagName: (name) => (name.startsWith(MARK) ? name : MARK + name),
  trimValues: false,
  processEntities: false,
  maxNestedTags: Infinity,
  jPath: false,
});

export class XmlError extends Error {
  constructor(
    readonly location: Location,
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}

/** Returns the root element. `file` names the document in locations. Throws XmlError. */
export function readXml(
  written: string,
  file: string,
  limits: XmlLimits,
  budget = NodeBudget.forFile(limits.xmlSize),
): XmlElement {
  const text = written.replace(/\r\n?/g, "\n");
  const locator = new Locator(text, file);
  try {
    const { markup, elements } = checkWellFormed(text, limits, budget);
    const [root] = parser.parse(markup) as [ParsedNode];
    return new TreeBuilder(elements, locator).element(root, Scope.OUTERMOST);
  } catch (error) {
    if (!(error instanceof XmlFault)) throw error;
    throw new XmlError(locator.locate(error.offset), error.message, error.remedy);
  }
}

type Attribute = readonly [name: string, value: string];

const isDeclaration = ([name]: Attribute) => name === "xmlns" || name.startsWith("xmlns:");

class TreeBuilder {
  private built = 0;

  constructor(
    private readonly scanned: readonly ScannedElement[],
    private readonly locator: Locator,
  ) {}

  element(node: ParsedNode, outer: Scope): XmlElement {
    const { start, end, textAtEnd } = this.scanned[this.built++] as ScannedElement;
    const location = this.locator.locate(start);
    const textLocation = this.locator.locate(end);
    const tag = Object.keys(node).find((key) => key !== ATTRIBUTES) as string;
    const written = Object.entries((node[ATTRIBUTES] ?? {}) as Record<string, string>).map(
      ([name, value]): Attribute => [
        name.slice(MARK.length),
        decodeReferences(value.replace(/[\t\n]/g, " ")),
      ],
    );
    const scope = declare(written.filter(isDeclaration), outer, start);
    const [prefix, name] = splitName(tag.slice(MARK.length));
    const namespace = namespaceOf(prefix, scope, start);
    const attributes = expandAttributes(written, scope, start);
    const content: (XmlElement | string)[] = [];
    for (const child of node[tag] as ParsedNode[]) {
      const { textBefore } = this.scanned[this.built] as ScannedElement;
      if (textBefore !== "") content.push(textBefore);
      content.push(this.element(child, scope));
    }
    if (textAtEnd !== "") content.push(textAtEnd);
    return {
      namespace,
      name,
      prefix,
      prefixes: scope,
      attributes,
      content,
      children: content.filter((part) => typeof part !== "string"),
      text: content.filter((part) => typeof part === "string").join(""),
      location,
      textLocation,
    };
  }
}

function declare(declarations: readonly Attribute[], outer: Scope, offset: number): Scope {
  if (declarations.length === 0) return outer;
  const declared = new Map(declarations.map(([name, value]) => [name.slice("xmlns:".length), value]));
  for (const [prefix, namespace] of declared) {
    if (namespace.length > MAX_NAMESPACE_LENGTH)
      throw new XmlFault(
        offset,
        `A namespace is over ${MAX_NAMESPACE_LENGTH} characters long.`,
        "Shorten it.",
      );
    const isReserved = prefix === "xmlns" || (prefix === "xml") !== (namespace === XML_NAMESPACE);
    if (isReserved || (prefix !== "" && namespace === "")) {
      const message = `The prefix "${prefix}" cannot stand for "${namespace}".`;
      throw new XmlFault(offset, message, "Correct or remove its declaration.");
    }
  }
  return new Scope(declared, outer);
}

function namespaceOf(prefix: string, scope: Scope, offset: number): string {
  const namespace = scope.get(prefix);
  if (namespace !== undefined) return namespace;
  const remedy = `Add xmlns:${prefix}="..." with its namespace to the root element.`;
  throw new XmlFault(offset, `The prefix "${prefix}" is not declared.`, remedy);
}

function expandAttributes(written: readonly Attribute[], scope: Scope, offset: number): Map<string, string> {
  const attributes = new Map<string, string>();
  for (const [qualified, value] of written.filter((attribute) => !isDeclaration(attribute))) {
    const [prefix, name] = splitName(qualified);
    const key = prefix === "" ? name : `{${namespaceOf(prefix, scope, offset)}}${name}`;
    if (attributes.has(key)) throw new XmlFault(offset, `Attribute "${key}" is repeated.`, "Keep one.");
    attributes.set(key, value);
  }
  return attributes;
}
