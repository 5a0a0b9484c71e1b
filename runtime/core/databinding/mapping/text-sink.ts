import { messageTooLarge } from "../../wire/codec/refusal.js";
import type { MessageLimits } from "../../wire/codec/values.js";
import type { QName } from "../../xml/element.js";
import { PIENZA, splitKey, XML, XS, XSI, XSI_TYPE } from "./names.js";
import { PrefixScope } from "./prefix-scope.js";
import { checkText, type Sink } from "./sink.js";

const USUAL_PREFIXES = new Map([
  [XSI, "xsi"],
  [XS, "xs"],
  [PIENZA, "p"],
]);
const ESCAPES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\r": "&#13;",
  "\n": "&#10;",
  "\t": "&#9;",
};
// eslint-disable-next-line no-control-regex -- these need a closer look
const SPECIAL = /[\0-\x1F&<>"\uD800-\uDFFF\uFFFE\uFFFF]/;
const IN_TEXT = /[&<>\r]/g;
const IN_ATTRIBUTE = /[&<>"\r\n\t]/g;
/** Short pieces are joined at this size, so that the collector need not carry millions of them. */
const CHUNK = 2 ** 14;

const escapeOne = (character: string) => ESCAPES[character] ?? character;

const escape = (text: string, markup: RegExp) =>
  SPECIAL.test(text) ? checkText(text).replace(markup, escapeOne) : text;

const declaration = (prefix: string, namespace: string) =>
  ` xmlns${prefix && ":"}${prefix}="${escape(namespace, IN_ATTRIBUTE)}"`;

/** The XML writer. What it writes reads back the same, character for character. */
export class TextSink implements Sink {
  private readonly scope = new PrefixScope();
  private readonly lastPrefixes = new Map([[XML, "xml"]]);
  /** The usual prefixes that were needed. They are declared once, on the root. */
  private readonly hoisted = new Map<string, string>();
  private readonly tags: string[] = [];
  private readonly marks: number[] = [];
  private readonly chunks: string[] = [];
  private size = 0;
  private root = "";
  private pending = "";
  private isInTag = false;
  private invented = 0;

  constructor(private readonly limits: MessageLimits) {}

  open(name: string, namespace: string, prefixes?: Readonly<Record<string, string>>): void {
    const { scope } = this;
    this.marks.push(scope.mark);
    let declarations = "";
    for (const prefix in prefixes) {
      if (prefix !== "") declarations += this.declare(prefix, prefixes[prefix] as string);
    }
    let tag = name;
    let wanted = prefixes?.[""] ?? scope.defaultNamespace;
    if (namespace !== wanted) {
      const prefix = this.boundPrefix(namespace);
      if (prefix === undefined) wanted = namespace;
      else tag = `${prefix}:${name}`;
    }
    if (wanted !== scope.defaultNamespace) declarations += this.declare("", wanted);
    if (this.tags.push(tag) === 1) this.root = tag;
    else this.pending += (this.isInTag ? "><" : "<") + tag;
    this.pending += declarations;
    this.isInTag = true;
  }

  attribute(key: string, text: string): void {
    if (key === XSI_TYPE && text.startsWith("xs:") && this.scope.get("xs") === undefined) {
      this.hoisted.set("xs", XS);
    }
    const { namespace, name } = splitKey(key);
    const written = namespace === "" ? name : `${this.prefixFor(namespace)}:${name}`;
    this.pending += ` ${written}="${escape(text, IN_ATTRIBUTE)}"`;
    if (this.pending.length > CHUNK) this.flush();
  }

  typeName({ namespace, name }: QName): void {
    this.attribute(XSI_TYPE, namespace === "" ? name : `${this.prefixFor(namespace)}:${name}`);
  }

  text(text: string): void {
    if (text === "") return;
    if (this.isInTag) this.pending += ">";
    this.pending += escape(text, IN_TEXT);
    this.isInTag = false;
    if (this.pending.length > CHUNK) this.flush();
  }

  close(): void {
    const tag = this.tags.pop() as string;
    this.pending += this.isInTag ? "/>" : `</${tag}>`;
    this.isInTag = false;
    this.scope.restore(this.marks.pop() as number);
    if (this.pending.length > CHUNK) this.flush();
  }

  finish(): string {
    let start = `<${this.root}`;
    for (const [prefix, namespace] of this.hoisted) start += declaration(prefix, namespace);
    this.size += start.length;
    this.flush();
    return start + this.chunks.join("");
  }

  private flush(): void {
    if ((this.size += this.pending.length) > this.limits.messageSize) throw messageTooLarge(this.limits);
    // Reading a character makes V8 join the pieces.
    this.pending.charCodeAt(0);
    this.chunks.push(this.pending);
    this.pending = "";
  }

  private declare(prefix: string, namespace: string): string {
    this.scope.bind(prefix, namespace);
    if (prefix !== "") this.lastPrefixes.set(namespace, prefix);
    return declaration(prefix, namespace);
  }

  private boundPrefix(namespace: string): string | undefined {
    const prefix = this.lastPrefixes.get(namespace);
    return prefix !== undefined && this.scope.get(prefix) === namespace ? prefix : undefined;
  }

  private prefixFor(namespace: string): string {
    const usual = USUAL_PREFIXES.get(namespace);
    if (usual !== undefined && this.scope.get(usual) === namespace) return usual;
    let prefix = this.boundPrefix(namespace);
    if (prefix !== undefined) return prefix;
    if (usual !== undefined && this.scope.get(usual) === undefined) {
      this.hoisted.set(usual, namespace);
      return usual;
    }
    do prefix = `n${++this.invented}`;
    while (this.scope.get(prefix) !== undefined);
    this.pending += this.declare(prefix, namespace);
    return prefix;
  }
}
