import type { QName, XmlElement } from "../../xml/element.js";

export const NODE_TYPES = { element: 1, attribute: 2, text: 3, document: 9 } as const;

const PRECEDES = 2;
const FOLLOWS = 4;

/** Is told the work of each step that XPath takes, and may throw to stop it. */
export interface Meter {
  spend(characters: number): void;
}

/** As much of the DOM as the XPath library reads. */
export class DomNode {
  readonly childNodes: DomNode[] = [];
  readonly attributes = Object.assign([] as DomNode[], {
    item: (index: number) => this.attributes[index] ?? null,
  });
  readonly ownerDocument: DomNode;
  parentNode: DomNode | null = null;
  ownerElement: DomNode | null = null;
  previousSibling: DomNode | null = null;
  nextSibling: DomNode | null = null;
  private readonly order: number;
  private made = 0;

  private constructor(
    private readonly meter: Meter,
    document: DomNode | undefined,
    private readonly type: number,
    private readonly named?: QName & { readonly prefix?: string },
    private readonly value: string | null = null,
    readonly element?: XmlElement,
  ) {
    this.ownerDocument = document ?? this;
    this.order = this.ownerDocument.made++;
    meter.spend(0);
  }

  static document(meter: Meter): DomNode {
    return new DomNode(meter, undefined, NODE_TYPES.document);
  }

  get nodeType(): number {
    this.meter.spend(0);
    return this.type;
  }

  get nodeValue(): string | null {
    this.meter.spend(this.value?.length ?? 0);
    return this.value;
  }

  get localName(): string {
    this.meter.spend(this.named?.name.length ?? 0);
    return this.named?.name ?? "";
  }

  get nodeName(): string {
    return this.named?.prefix ? `${this.named.prefix}:${this.localName}` : this.localName;
  }

  get namespaceURI(): string | null {
    return this.named?.namespace ? this.named.namespace : null;
  }

  get firstChild(): DomNode | null {
    this.meter.spend(0);
    return this.childNodes[0] ?? null;
  }

  compareDocumentPosition(other: DomNode): number {
    this.meter.spend(0);
    return other.order < this.order ? PRECEDES : FOLLOWS;
  }

  getAttribute(name: string): string | null {
    return this.element?.attributes.get(name) ?? null;
  }

  getAttributeNS(namespace: string, name: string): string | null {
    return this.getAttribute(`{${namespace}}${name}`);
  }

  /** Adds an element, with all inside it, or a text. */
  append(content: XmlElement | string): DomNode {
    const { meter, ownerDocument } = this;
    const isText = typeof content === "string";
    const child = isText
      ? new DomNode(meter, ownerDocument, NODE_TYPES.text, undefined, content)
      : new DomNode(meter, ownerDocument, NODE_TYPES.element, content, null, content);
    child.parentNode = this;
    child.previousSibling = this.childNodes.at(-1) ?? null;
    if (child.previousSibling) child.previousSibling.nextSibling = child;
    this.childNodes.push(child);
    if (isText) return child;
    for (const [key, value] of content.attributes) {
      const [, namespace = "", name = key] = /^\{(.*)\}(.*)$/.exec(key) ?? [];
      const attribute = new DomNode(meter, ownerDocument, NODE_TYPES.attribute, { namespace, name }, value);
      attribute.ownerElement = child;
      child.attributes.push(attribute);
    }
    for (const part of content.content) child.append(part);
    return child;
  }
}
