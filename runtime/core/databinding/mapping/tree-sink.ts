import { setField, type MessageLimits } from "../../wire/codec/values.js";
import type { QName } from "../../xml/element.js";
import type { ElementNode } from "../databinding.js";
import { Allowance, ELEMENT_WEIGHT } from "./allowance.js";
import { XSI_TYPE } from "./names.js";
import { checkText, type Sink } from "./sink.js";
import { ChildStack, noAttributes } from "./tree-parts.js";

/** An element whose children are still to come. */
interface Opened {
  name: string;
  namespace: string;
  attributes: Record<string, string> | undefined;
  prefixes: Record<string, string> | undefined;
  mark: number;
}

export class TreeSink implements Sink {
  private readonly allowance: Allowance;
  private readonly children = new ChildStack();
  /** One for each depth, used again by every element there. */
  private readonly opened: Opened[] = [];
  private depth = -1;

  constructor(limits: MessageLimits) {
    this.allowance = new Allowance(limits);
  }

  open(name: string, namespace: string, prefixes?: Readonly<Record<string, string>>): void {
    this.allowance.spend(ELEMENT_WEIGHT);
    const element = (this.opened[++this.depth] ??= {
      name,
      namespace,
      attributes: undefined,
      prefixes,
      mark: 0,
    });
    element.name = name;
    element.namespace = namespace;
    element.attributes = undefined;
    element.prefixes = prefixes && { ...prefixes };
    element.mark = this.children.mark;
  }

  attribute(key: string, text: string): void {
    this.allowance.spend(text.length);
    setField((this.current.attributes ??= {}), key, checkText(text));
  }

  typeName({ namespace, name }: QName): void {
    if (namespace !== "") this.current.prefixes = { t: namespace };
    this.attribute(XSI_TYPE, namespace === "" ? name : `t:${name}`);
  }

  text(text: string): void {
    this.allowance.spend(text.length);
    if (text !== "") this.children.push(checkText(text));
  }

  close(): void {
    const { name, namespace, attributes = noAttributes(), prefixes, mark } = this.current;
    const children = this.children.takeFrom(mark);
    this.children.push(
      prefixes
        ? { name, namespace, attributes, children, prefixes }
        : { name, namespace, attributes, children },
    );
    this.depth--;
  }

  finish(): ElementNode {
    return this.children.takeFrom(0)[0] as ElementNode;
  }

  private get current(): Opened {
    return this.opened[this.depth] as Opened;
  }
}
