import { setField, type MessageLimits } from "../../wire/codec/values.js";
import { forbiddenCharacter } from "../../xml/characters.js";
import type { QName } from "../../xml/element.js";
import type { ElementNode } from "../databinding.js";
import { Allowance, ELEMENT_WEIGHT } from "./allowance.js";
import { refuse } from "./mismatch.js";
import { XSI_TYPE } from "./names.js";

/** Takes a document piece by piece. Names must be valid, and attributes come before content. */
export interface Sink {
  open(name: string, namespace: string, prefixes?: Readonly<Record<string, string>>): void;
  attribute(key: string, text: string): void;
  /** Sets xsi:type to a type of the contract's. */
  typeName(type: QName): void;
  text(text: string): void;
  close(): void;
}

const ignore = () => undefined;

export const NOWHERE: Sink = {
  open: ignore,
  attribute: ignore,
  typeName: ignore,
  text: ignore,
  close: ignore,
};

// eslint-disable-next-line no-control-regex -- these are what XML forbids
const SUSPECT = /[\0-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF]/;

export function checkText(text: string): string {
  const code = SUSPECT.test(text) ? forbiddenCharacter(text)?.code : undefined;
  if (code === undefined) return text;
  return refuse(`has the character ${code}, which XML cannot hold. Remove it, or send bytes.`);
}

export class TreeSink implements Sink {
  private readonly allowance: Allowance;
  private readonly parents: ElementNode[] = [];
  private current: ElementNode = { name: "", namespace: "", attributes: {}, children: [] };

  constructor(limits: MessageLimits) {
    this.allowance = new Allowance(limits);
  }

  open(name: string, namespace: string, prefixes?: Readonly<Record<string, string>>): void {
    this.allowance.spend(ELEMENT_WEIGHT);
    const node: ElementNode = prefixes
      ? { name, namespace, attributes: {}, children: [], prefixes: { ...prefixes } }
      : { name, namespace, attributes: {}, children: [] };
    this.add(node);
    this.parents.push(this.current);
    this.current = node;
  }

  attribute(key: string, text: string): void {
    this.allowance.spend(text.length);
    setField(this.current.attributes, key, checkText(text));
  }

  typeName({ namespace, name }: QName): void {
    if (namespace !== "") Object.assign(this.current, { prefixes: { t: namespace } });
    this.attribute(XSI_TYPE, namespace === "" ? name : `t:${name}`);
  }

  text(text: string): void {
    this.allowance.spend(text.length);
    if (text !== "") this.add(checkText(text));
  }

  close(): void {
    this.current = this.parents.pop() as ElementNode;
  }

  finish(): ElementNode {
    return this.current.children[0] as ElementNode;
  }

  /** Most elements have one child, and an empty list that is pushed to takes room for sixteen. */
  private add(child: ElementNode | string): void {
    const parent: { children: ElementNode["children"] } = this.current;
    if (parent.children.length === 0) parent.children = [child];
    else parent.children.push(child);
  }
}
