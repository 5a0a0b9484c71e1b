// Readies a user's WSDL, and all that it imports, to be served.
import { posix } from "node:path";
import {
  descriptionsOf,
  type BindingContext,
  type Descriptions,
  type ElementNode,
  type XmlElement,
} from "../../../../spi.js";
import { Reported } from "../../../shared/binding-problem.js";
import type { PortOperation } from "../../../shared/soap/port.js";
import type { SoapVersion } from "../../../shared/soap/versions.js";
import { isSame, WSDL, XS, type Child } from "../../../shared/soap/xml.js";
import type { Described } from "../wsdl-element.js";
import { bindingElement, serviceElement } from "./concrete.js";
import { linkAttribute, queryFor, type Publication } from "./publication.js";

const isWsdl = (node: Pick<ElementNode, "namespace" | "name">, name: string) =>
  isSame(node, { namespace: WSDL, name });

class Gatherer {
  /** By path. It grows as links are followed. */
  private readonly queries: Map<string, string>;

  constructor(
    private readonly described: Described,
    private readonly descriptions: Descriptions,
    private readonly context: BindingContext,
  ) {
    this.queries = new Map([[described.wsdl.path, "wsdl"]]);
  }

  gather(): Map<string, ElementNode> {
    const documents = new Map<string, ElementNode>();
    for (const [path, query] of this.queries) {
      const root = this.context.readXml(path);
      if (root === undefined) throw new Reported();
      const inline = root.children
        .filter((child) => isWsdl(child, "types"))
        .flatMap(({ children }) => children.map(({ attributes }) => attributes.get("targetNamespace")));
      documents.set(query, this.copy(root, undefined, path, inline));
    }
    return documents;
  }

  /** `inline` has the namespaces of the file's own schemas, whose imports need no location. */
  private copy(
    element: XmlElement,
    parent: XmlElement | undefined,
    path: string,
    inline: readonly unknown[],
  ): ElementNode {
    const { name, namespace, prefixes } = element;
    const attributes = Object.fromEntries(element.attributes);
    const link = linkAttribute(element);
    if (link && (attributes[link] !== undefined || !inline.includes(attributes.namespace))) {
      const target = this.descriptions.linked(element, path)?.find((each) => each !== path);
      if (target !== undefined) attributes[link] = `?${this.queryOf(target, namespace)}`;
    }
    const declared = [...prefixes.all()].filter(
      ([prefix, uri]) => prefix !== "xml" && parent?.prefixes.get(prefix) !== uri,
    );
    const children = element.content.flatMap((child): Child[] => {
      if (typeof child === "string") return [child];
      return this.leadsElsewhere(child) ? [] : [this.copy(child, element, path, inline)];
    });
    return { name, namespace, attributes, children, prefixes: Object.fromEntries(declared) };
  }

  /** A client takes the first port that it finds, so those of other endpoints are left out. */
  private leadsElsewhere(element: XmlElement): boolean {
    if (isWsdl(element, "service"))
      return element.children.every((child) => !isWsdl(child, "port") || this.leadsElsewhere(child));
    if (!isWsdl(element, "port")) return false;
    const { file, line, column } = element.location;
    return !this.described.ports.some(
      ({ location }) => location.file === file && location.line === line && location.column === column,
    );
  }

  private queryOf(path: string, linkNamespace: string): string {
    const location = posix.relative(`/${posix.dirname(this.described.wsdl.path)}`, `/${path}`);
    const kind = linkNamespace === XS || /\.xsd$/i.test(path) ? "xsd" : "wsdl";
    const query = this.queries.get(path) ?? queryFor(kind, location);
    this.queries.set(path, query);
    return query;
  }
}

/** The binding and the service that the WSDL lacks. */
function additions(
  { wsdl, contract, binding, ports }: Described,
  operations: readonly PortOperation[],
  version: SoapVersion,
): ElementNode[] {
  if (ports.length > 0) return [];
  if (binding) return [serviceElement(contract.name, binding.name, version)];
  let name = `${contract.name}Binding`;
  for (let count = 2; wsdl.bindings.some((each) => each.name.name === name); count++)
    name = `${contract.name}Binding${count}`;
  const rpc = new Set(contract.operations.filter(({ xml }) => xml?.style === "rpc").map((each) => each.name));
  const bound = operations.map((each) => ({
    name: each.name,
    action: each.action,
    isOneWay: each.response === undefined,
    faults: each.faults.map((fault) => fault.name),
    namespace: rpc.has(each.name) ? each.request.wrapper?.namespace : undefined,
  }));
  return [
    bindingElement(name, { namespace: contract.namespace ?? "", name: contract.name }, bound, version),
    serviceElement(contract.name, { namespace: wsdl.namespace, name }, version),
  ];
}

export async function suppliedWsdl(
  described: Described,
  operations: readonly PortOperation[],
  version: SoapVersion,
  context: BindingContext,
): Promise<Publication> {
  const documents = new Gatherer(described, await descriptionsOf(context), context).gather();
  const root = documents.get("wsdl") as ElementNode;
  const added = additions(described, operations, version);
  // Some toolkits resolve prefixes against the root alone.
  const prefixes = Object.assign({}, ...added.map((each) => each.prefixes), root.prefixes) as Record<
    string,
    string
  >;
  return documents.set("wsdl", { ...root, prefixes, children: [...root.children, ...added] });
}
