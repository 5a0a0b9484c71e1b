import { loadMapping, type ElementNode, type QName } from "../../../spi.js";

export const {
  valueToElement,
  elementToValue,
  xmlToElement,
  elementToXml,
  escapeName,
  unescapeName,
  XS_NAMES,
} = await loadMapping();

export const XS = "http://www.w3.org/2001/XMLSchema";
export const WSDL = "http://schemas.xmlsoap.org/wsdl/";

export type Child = ElementNode | string;
export type Attributes = Readonly<Record<string, string | undefined>>;

export const keyOf = ({ namespace, name }: QName): string => `{${namespace}}${name}`;

export const isSame = (one: QName, other: QName): boolean =>
  one.name === other.name && one.namespace === other.namespace;

/** Makes elements of one namespace. Attributes that are undefined are left out. */
export const elementsIn =
  (namespace: string) =>
  (name: string, attributes: Attributes = {}, ...children: Child[]): ElementNode => ({
    name,
    namespace,
    attributes: Object.fromEntries(
      Object.entries(attributes).filter((entry): entry is [string, string] => entry[1] !== undefined),
    ),
    children,
  });

export const declaring = (prefixes: Record<string, string>, node: ElementNode): ElementNode => ({
  ...node,
  prefixes: { ...node.prefixes, ...prefixes },
});

export const elementsOf = (node: ElementNode | undefined): ElementNode[] =>
  node?.children.filter((child) => typeof child !== "string") ?? [];

export const childNamed = (node: ElementNode | undefined, name: string): ElementNode | undefined =>
  elementsOf(node).find((child) => child.name === name);

export const textOf = (node: ElementNode | undefined): string | undefined =>
  node?.children.filter((child) => typeof child === "string").join("");

/** Only the mapping's `path` matters where a whole document is read or written. */
export const wholeDocument = (path: string) =>
  ({ type: { kind: "any" }, types: {}, element: { namespace: "", name: "" }, path }) as const;

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** A peer's text may be as long as its message. */
export const quoted = (text: string): string => `"${text.length > 200 ? `${text.slice(0, 200)}...` : text}"`;
