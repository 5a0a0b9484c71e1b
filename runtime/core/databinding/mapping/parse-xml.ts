// Message text to a tree, in one pass. Unlike the reader of composites, it keeps no locations.
import { withoutByteOrderMark } from "../../util/byte-order-mark.js";
import { setField, type MessageLimits } from "../../wire/codec/values.js";
import { checkCharacters, checkReferences, decodeReferences } from "../../xml/characters.js";
import { XmlFault } from "../../xml/fault.js";
import type { ElementNode } from "../databinding.js";
import { Allowance, ELEMENT_WEIGHT } from "./allowance.js";
import { describe, expected, refuse } from "./mismatch.js";
import { isName } from "./names.js";
import { mayBind, PrefixScope } from "./prefix-scope.js";
import { ChildStack, noAttributes } from "./tree-parts.js";

const SLASH = 47;
const GREATER = 62;
const EQUALS = 61;
const BANG = 33;
const QUESTION = 63;
const MAX_KNOWN_NAMES = 4096;

interface Name {
  readonly written: string;
  readonly prefix: string;
  readonly local: string;
}

type Attribute = readonly [Name, string];

class Parser {
  private readonly scope = new PrefixScope();
  private readonly children = new ChildStack();
  /** Names recur, so each is checked and split once. */
  private readonly names = new Map<string, Name>();
  private position = 0;

  constructor(
    private readonly text: string,
    private readonly allowance: Allowance,
  ) {}

  document(): ElementNode {
    checkCharacters(this.text);
    this.skipMisc();
    if (this.text[this.position] !== "<") this.fail("An element must start here.");
    const root = this.element();
    this.skipMisc();
    if (this.position < this.text.length) this.fail("Nothing may follow the root element.");
    return root;
  }

  private fail(message: string): never {
    throw new XmlFault(this.position, message, "");
  }

  private skipSpace(): boolean {
    const start = this.position;
    while (this.text.charCodeAt(this.position) <= 32) this.position++;
    return this.position > start;
  }

  private skipMisc(): void {
    do this.skipSpace();
    while (this.skipAside());
  }

  private skipAside(): boolean {
    const { text, position } = this;
    if (text.startsWith("<!--", position)) {
      this.until("--", 4);
      if (text.charCodeAt(this.position++) !== GREATER) this.fail('A comment may not hold "--".');
    } else if (text.startsWith("<?", position)) this.until("?>", 2);
    else if (text.startsWith("<!", position)) this.fail("A message may not have a DOCTYPE or declarations.");
    else return false;
    return true;
  }

  private until(closer: string, openerLength: number): string {
    const start = this.position + openerLength;
    const end = this.text.indexOf(closer, start);
    if (end < 0) this.fail(`What starts here never ends with ${closer}.`);
    this.position = end + closer.length;
    return this.text.slice(start, end);
  }

  private name(): Name {
    const { text, position: start } = this;
    let end = start;
    let code = text.charCodeAt(end);
    while (code > 32 && code !== GREATER && code !== SLASH && code !== EQUALS) code = text.charCodeAt(++end);
    const written = text.slice(start, end);
    let name = this.names.get(written);
    if (name === undefined) {
      const colon = written.indexOf(":");
      name = { written, prefix: written.slice(0, Math.max(colon, 0)), local: written.slice(colon + 1) };
      if (!isName(name.local) || (colon >= 0 && !isName(name.prefix)))
        this.fail(`${describe(written)} is no name.`);
      if (this.names.size < MAX_KNOWN_NAMES) this.names.set(written, name);
    }
    this.position = end;
    return name;
  }

  private decoded(raw: string, offset: number): string {
    if (!raw.includes("&")) return raw;
    checkReferences(raw, offset);
    return decodeReferences(raw);
  }

  private attributes(): Attribute[] | undefined {
    const { text } = this;
    let found: Attribute[] | undefined;
    for (;;) {
      const isApart = this.skipSpace();
      const code = text.charCodeAt(this.position);
      if (code === GREATER || code === SLASH) return found;
      if (!isApart) this.fail("The tag must end here, or go on after a space.");
      this.allowance.spend(ELEMENT_WEIGHT / 2);
      const name = this.name();
      this.skipSpace();
      const hasValue = text.charCodeAt(this.position++) === EQUALS;
      this.skipSpace();
      const start = this.position;
      const quote = text[start];
      if (!hasValue || (quote !== '"' && quote !== "'")) this.fail("An attribute needs a value in quotes.");
      const raw = this.until(quote, 1);
      if (raw.includes("<")) this.fail('An attribute may not hold "<".');
      (found ??= []).push([name, this.decoded(raw.replace(/[\t\n]/g, " "), start + 1)]);
    }
  }

  private namespaceOf({ prefix }: Name): string {
    return this.scope.get(prefix) ?? this.fail(`The prefix ${describe(prefix)} is not declared.`);
  }

  private put(record: Record<string, string>, key: string, value: string): void {
    if (Object.hasOwn(record, key)) this.fail("An attribute appears twice.");
    setField(record, key, value);
  }

  private withAttributes(tag: Name, written: readonly Attribute[]): ElementNode {
    const isDeclaration = (name: Name) => name.prefix === "xmlns" || name.written === "xmlns";
    const attributes: Record<string, string> = {};
    let prefixes: Record<string, string> | undefined;
    for (const [name, value] of written) {
      if (!isDeclaration(name)) continue;
      const prefix = name.prefix && name.local;
      if (!mayBind(prefix, value)) this.fail(`${describe(name.written)} cannot have that namespace.`);
      this.put((prefixes ??= {}), prefix, value);
      this.scope.bind(prefix, value);
    }
    for (const [name, value] of written) {
      if (isDeclaration(name)) continue;
      const key = name.prefix === "" ? name.local : `{${this.namespaceOf(name)}}${name.local}`;
      // A short prefix can stand for a long namespace, which each key then repeats.
      if (key.length > 64) this.allowance.spend(key.length - 64);
      this.put(attributes, key, value);
    }
    const node = { name: tag.local, namespace: this.namespaceOf(tag), attributes, children: [] };
    return prefixes ? { ...node, prefixes } : node;
  }

  private element(): ElementNode {
    const { text, scope, allowance } = this;
    const { mark } = scope;
    allowance.spend(ELEMENT_WEIGHT);
    allowance.enter();
    this.position++;
    const tag = this.name();
    const attributes = this.attributes();
    const node: ElementNode = attributes
      ? this.withAttributes(tag, attributes)
      : { name: tag.local, namespace: this.namespaceOf(tag), attributes: noAttributes(), children: [] };
    if (text.charCodeAt(this.position++) === GREATER) {
      (node as { children: unknown }).children = this.content(tag);
      if (!text.startsWith(tag.written, this.position))
        this.fail(`This does not close ${describe(tag.written)}.`);
      this.position += tag.written.length;
      this.skipSpace();
    }
    if (text.charCodeAt(this.position++) !== GREATER)
      this.fail(`A tag of ${describe(tag.written)} must end here.`);
    scope.restore(mark);
    allowance.leave();
    return node;
  }

  /** Stops just after the "</" of the end tag. */
  private content(tag: Name): ElementNode["children"] {
    const { text, children } = this;
    const { mark } = children;
    let run = "";
    for (;;) {
      const start = this.position;
      const next = text.indexOf("<", start);
      if (next < 0) this.fail(`${describe(tag.written)} is never closed.`);
      if (next > start) run += this.decoded(text.slice(start, next), start);
      this.position = next;
      const code = text.charCodeAt(next + 1);
      if (code === SLASH) break;
      if (code === BANG || code === QUESTION) {
        if (text.startsWith("<![CDATA[", next)) run += this.until("]]>", 9);
        else this.skipAside();
        continue;
      }
      if (run !== "") children.push(run);
      run = "";
      children.push(this.element());
    }
    this.position += 2;
    if (run !== "") children.push(run);
    return children.takeFrom(mark);
  }
}

export function parseXml(given: unknown, limits: MessageLimits): ElementNode {
  if (typeof given !== "string") return expected("XML text", given);
  new Allowance(limits).spend(given.length);
  const unmarked = withoutByteOrderMark(given);
  const text = unmarked.includes("\r") ? unmarked.replace(/\r\n?/g, "\n") : unmarked;
  try {
    return new Parser(text, new Allowance(limits)).document();
  } catch (error) {
    if (!(error instanceof XmlFault)) throw error;
    return refuse(
      `is not well-formed XML, at character ${error.offset + 1}. ${error.message} ${error.remedy}`.trim(),
    );
  }
}
