import type { ElementNode, MessageLimits } from "../../../../spi.js";
import {
  elementToXml,
  WSDL,
  wholeDocument,
  XML_DECLARATION,
  XS,
  type Child,
} from "../../../shared/soap/xml.js";

/** The documents that describe a service, by the query that asks for each: "wsdl" for the first. */
export type Publication = ReadonlyMap<string, ElementNode>;

/** The attribute by which an element names another document. */
export function linkAttribute({
  namespace,
  name,
}: Pick<ElementNode, "namespace" | "name">): string | undefined {
  if (namespace === WSDL) return name === "import" ? "location" : undefined;
  return namespace === XS && (name === "import" || name === "include") ? "schemaLocation" : undefined;
}

export const queryFor = (kind: string, location: string): string =>
  `${kind}=${encodeURIComponent(location).replaceAll("%2F", "/")}`;

/** Undefined if the query names no document. `address` is the service's, as this client knows it. */
export function publish(
  documents: Publication,
  query: string,
  address: string,
  limits: MessageLimits,
): string | undefined {
  const [kind = "", location = ""] = [...new URLSearchParams(query)][0] ?? [];
  const root = documents.get(location === "" ? kind.toLowerCase() : queryFor(kind.toLowerCase(), location));
  if (root === undefined) return undefined;
  const addressed = (node: ElementNode, parent?: ElementNode): ElementNode => {
    const attributes = { ...node.attributes };
    const link = linkAttribute(node);
    if (link && attributes[link]?.startsWith("?")) attributes[link] = address + attributes[link];
    if (node.name === "address" && parent?.name === "port") attributes.location = address;
    const children = node.children.map((child): Child =>
      typeof child === "string" ? child : addressed(child, node),
    );
    return { ...node, attributes, children };
  };
  return XML_DECLARATION + elementToXml(wholeDocument("The WSDL"), { limits })(addressed(root));
}
