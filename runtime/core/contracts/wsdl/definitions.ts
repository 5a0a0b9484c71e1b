import { didYouMean } from "../../monitor/suggest.js";
import { tagOf, type QName, type XmlElement } from "../../xml/element.js";
import { targetNamespace, type DescriptionFile, type DescriptionFiles } from "../description-files.js";
import {
  attribute,
  childrenNamed,
  DescriptionFault,
  invalid,
  keyOf,
  qualified,
  required,
  WSDL,
} from "../xml-names.js";
import { Declarations, isSchema } from "../xsd/declarations.js";

export type Kind = "message" | "portType" | "binding" | "service";

export interface Definition {
  readonly name: QName;
  readonly node: XmlElement;
}

/** One WSDL file and all that it imports. */
export class Definitions {
  private readonly entries = new Map<string, Definition>();
  private readonly schemas: DescriptionFile[] = [];
  private readonly absent = new Map<string, string>();
  private declared: Declarations | undefined;

  constructor(
    private readonly files: DescriptionFiles,
    first: DescriptionFile,
  ) {
    const reached = new Map([[first.path, first]]);
    for (const { path, root } of reached.values()) {
      if (isSchema(root) && path !== first.path) {
        this.schemas.push({ path, root });
        continue;
      }
      requireWsdl(root);
      for (const node of childrenNamed(root, "message", "portType", "binding", "service")) {
        const name = { namespace: targetNamespace(root), name: required(node, "name") };
        if (!this.entries.has(node.name + keyOf(name)))
          this.entries.set(node.name + keyOf(name), { name, node });
      }
      for (const schema of childrenNamed(root, "types").flatMap(({ children }) => children.filter(isSchema)))
        this.schemas.push({ path, root: schema });
      for (const link of childrenNamed(root, "import")) {
        for (const file of this.follow(link, path)) reached.set(file.path, file);
      }
    }
  }

  get declarations(): Declarations {
    return (this.declared ??= new Declarations(this.files, this.schemas));
  }

  all(kind: Kind): Definition[] {
    return [...this.entries.values()].filter(({ node }) => node.name === kind);
  }

  get(kind: Kind, name: QName): Definition | undefined {
    return this.entries.get(kind + keyOf(name));
  }

  /** What an attribute of `from` names. */
  referred(kind: Kind, from: XmlElement, attributeName: string): Definition {
    const name = qualified(from, required(from, attributeName));
    const found = this.get(kind, name);
    if (found) return found;
    const location = this.absent.get(name.namespace);
    const remedy = location
      ? `Put the file "${location}" in the contribution: nothing is fetched.`
      : didYouMean(
          keyOf(name),
          this.all(kind).map((each) => keyOf(each.name)),
        );
    throw invalid(from, `There is no ${kind} "${name.name}" in namespace "${name.namespace}".`, remedy);
  }

  private follow(link: XmlElement, from: string): DescriptionFile[] {
    const location = attribute(link, "location");
    const file = this.files.at(location, link, from);
    if (file) return [file];
    const namespace = attribute(link, "namespace") ?? "";
    if (this.absent.has(namespace)) return [];
    this.absent.set(namespace, location ?? "");
    return [".wsdl", ".xsd"].flatMap((extension) => this.files.withNamespace(namespace, extension, from));
  }
}

function requireWsdl(root: XmlElement): void {
  if (root.namespace === WSDL && root.name === "definitions") return;
  if (root.name === "description")
    throw new DescriptionFault(
      "UnsupportedWSDLConstruct",
      root.location,
      "WSDL 2.0 is not supported.",
      "Use WSDL 1.1.",
    );
  const remedy = `Start it with <definitions xmlns="${WSDL}">.`;
  throw new DescriptionFault(
    "InvalidWSDL",
    root.location,
    `${tagOf(root)} does not start a WSDL 1.1 file.`,
    remedy,
  );
}
