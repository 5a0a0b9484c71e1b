import { didYouMean } from "../../monitor/suggest.js";
import { tagOf, type QName, type XmlElement } from "../../xml/element.js";
import { XSD } from "../../xml/namespaces.js";
import { targetNamespace, type DescriptionFiles } from "../description-files.js";
import {
  attribute,
  childrenNamed,
  DescriptionFault,
  invalid,
  keyOf,
  qualified,
  required,
} from "../xml-names.js";

/** One `schema` element. A file with no namespace of its own takes that of the one that includes it. */
export interface SchemaDocument {
  readonly root: XmlElement;
  readonly path: string;
  readonly namespace: string;
}

export interface Declaration {
  readonly name: QName;
  readonly node: XmlElement;
  readonly schema: SchemaDocument;
}

export type Space = "type" | "element" | "attribute" | "group" | "attributeGroup";

const SPACES = new Map<string, Space>([
  ["complexType", "type"],
  ["simpleType", "type"],
  ["element", "element"],
  ["attribute", "attribute"],
  ["group", "group"],
  ["attributeGroup", "attributeGroup"],
]);
const MAX_DECLARATIONS = 200_000;

export const isSchema = ({ namespace, name }: XmlElement): boolean => namespace === XSD && name === "schema";

/** Expands a name that `node` refers to. */
export function referenceIn(schema: SchemaDocument, node: XmlElement, written: string): QName {
  const name = qualified(node, written);
  const isAdopted = name.namespace === "" && targetNamespace(schema.root) === "";
  return isAdopted ? { namespace: schema.namespace, name: name.name } : name;
}

/** The global declarations of some schemas, and of all that they import and include. */
export class Declarations {
  /** By a type's key, those that extend it. */
  readonly extensions = new Map<string, QName[]>();
  /** The keys of the elements that others may substitute for. */
  readonly substituted = new Set<string>();
  private readonly entries = new Map<string, Declaration>();
  private readonly seen = new Map<XmlElement, Set<string>>();
  /** By namespace, the location of an import that led nowhere. It matters only once something in it is needed. */
  private readonly absent = new Map<string, string>();

  constructor(
    private readonly files: DescriptionFiles,
    schemas: readonly Omit<SchemaDocument, "namespace">[],
  ) {
    const pending = schemas.map((schema) => ({ ...schema, namespace: targetNamespace(schema.root) }));
    const given = new Set(pending.map(({ namespace }) => namespace));
    for (const schema of pending) {
      const namespaces = this.seen.get(schema.root) ?? new Set();
      if (namespaces.has(schema.namespace)) continue;
      this.seen.set(schema.root, namespaces.add(schema.namespace));
      this.declare(schema);
      for (const link of childrenNamed(schema.root, "import", "include", "redefine", "override"))
        pending.push(...this.follow(link, schema, given));
    }
  }

  all(space: Space): Declaration[] {
    return [...this.entries.values()].filter(({ node }) => SPACES.get(node.name) === space);
  }

  has(space: Space, name: QName): boolean {
    return this.entries.has(space + keyOf(name));
  }

  find(space: Space, name: QName, from: XmlElement): Declaration {
    const found = this.entries.get(space + keyOf(name));
    if (found) return found;
    const location = this.absent.get(name.namespace);
    const alike = this.all(space).map((each) => each.name);
    const elsewhere = alike.find((each) => each.name === name.name);
    const remedy = elsewhere
      ? `There is one in "${elsewhere.namespace}": correct the prefix.`
      : location === undefined
        ? didYouMean(
            name.name,
            alike.map((each) => each.name),
          )
        : `Put the schema "${location}" in the contribution: nothing is fetched.`;
    const message = `No schema declares the ${space} "${name.name}" in namespace "${name.namespace}".`;
    throw new DescriptionFault("SchemaComponentNotFound", from.location, message, remedy);
  }

  private declare(schema: SchemaDocument): void {
    for (const node of childrenNamed(schema.root, ...SPACES.keys())) {
      const name = { namespace: schema.namespace, name: required(node, "name") };
      const key = `${SPACES.get(node.name) ?? ""}${keyOf(name)}`;
      if (!this.entries.has(key)) this.entries.set(key, { name, node, schema });
      if (this.entries.size > MAX_DECLARATIONS)
        throw invalid(node, `The schemas have over ${MAX_DECLARATIONS} declarations.`, "Import fewer.");
      const head = attribute(node, "substitutionGroup");
      if (head) this.substituted.add(keyOf(referenceIn(schema, node, head)));
      const [content] = childrenNamed(node, "complexContent", "simpleContent");
      for (const extension of content ? childrenNamed(content, "extension") : []) {
        const base = keyOf(referenceIn(schema, extension, required(extension, "base")));
        const siblings = this.extensions.get(base);
        if (siblings) siblings.push(name);
        else this.extensions.set(base, [name]);
      }
    }
  }

  private follow(link: XmlElement, from: SchemaDocument, given: Set<string>): SchemaDocument[] {
    if (link.name === "redefine" || link.name === "override") {
      const remedy = "Use <include>, and derive new types.";
      throw new DescriptionFault(
        "UnsupportedSchemaConstruct",
        link.location,
        `${tagOf(link)} is not supported.`,
        remedy,
      );
    }
    const namespace = link.name === "import" ? (attribute(link, "namespace") ?? "") : from.namespace;
    const location = attribute(link, "schemaLocation");
    const file = this.files.at(location, link, from.path);
    if (file && !isSchema(file.root))
      throw invalid(link, `"${file.path}" is not an XML schema.`, "Correct the schemaLocation.");
    if (file) return [{ ...file, namespace: targetNamespace(file.root) || namespace }];
    if (location) this.absent.set(namespace, location);
    // A location is only a hint: the contribution's own files for the namespace are the fallback, once.
    if (location ? given.has(`${namespace} sought`) : given.has(namespace)) return [];
    given.add(namespace).add(`${namespace} sought`);
    const fallbacks = this.files.withNamespace(namespace, ".xsd", from.path);
    return fallbacks.filter(({ root }) => isSchema(root)).map((each) => ({ ...each, namespace }));
  }
}
