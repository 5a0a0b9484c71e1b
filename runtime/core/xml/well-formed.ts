import type { Limits } from "../limits/limits.js";
import { checkCharacters, checkReferences, decodeReferences } from "./characters.js";
import { XmlFault } from "./fault.js";
import type { NodeBudget } from "./node-budget.js";

export type XmlLimits = Pick<Limits, "xmlSize" | "xmlNesting">;

/** What the parser is not asked for: an element's place in the document, and the text around its tags. */
export interface ScannedElement {
  /** Where its start tag begins and ends. */
  readonly start: number;
  readonly end: number;
  /** The text just before its start tag, and just before its end tag, decoded. */
  readonly textBefore: string;
  textAtEnd: string;
}

export interface CheckedXml {
  /** The tags alone. */
  readonly markup: string;
  /** In document order. */
  readonly elements: readonly ScannedElement[];
}

const START =
  "A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F" +
  "\\u2C00-\\u2FEF\\u3001-\\uDB7F\\uDC00-\\uDFFF\\uF900-\\uFDCF\\uFDF0-\\uFFFD";
const LOCAL_NAME = `[${START}][\\u0300-\\u036F${START}.\\d\\u00B7\\u203F\\u2040-]*`;
// eslint-disable-next-line no-misleading-character-class -- ranges of code units, as in the XML grammar
const NAME = new RegExp(`${LOCAL_NAME}(?::${LOCAL_NAME})?`, "y");
const SPACE = /[ \t\n]*/y;
const QUOTED = /"[^"]*"|'[^']*'/y;
const DECLARATION =
  /<\?xml\s+version\s*=\s*(["'])1\.\d+\1(\s+encoding\s*=\s*(["'])[\w.-]+\3)?(\s+standalone\s*=\s*(["'])(yes|no)\5)?\s*\?>/y;

/** Applies the well-formedness rules, most of which fast-xml-parser and its validator let pass. Throws XmlFault. */
export function checkWellFormed(text: string, limits: XmlLimits, budget: NodeBudget): CheckedXml {
  checkCharacters(text);
  return new Scanner(text, limits, budget).scan();
}

class Scanner {
  private at = 0;
  private hasDoctype = false;
  private pendingText = "";
  private readonly open: { readonly name: string; readonly element: ScannedElement }[] = [];
  private readonly markup: string[] = [];
  private readonly elements: ScannedElement[] = [];

  constructor(
    private readonly text: string,
    private readonly limits: XmlLimits,
    private readonly budget: NodeBudget,
  ) {}

  scan(): CheckedXml {
    this.take(SPACE);
    this.take(DECLARATION);
    while (this.at < this.text.length) {
      const start = this.at;
      if (!this.skip("<")) this.characterData(start);
      else if (this.skip("/")) this.endTag(start);
      else if (this.skip("!--")) this.comment(start);
      else if (this.skip("![CDATA[")) this.cdata(start);
      else if (this.skip("!DOCTYPE")) this.doctype(start);
      else if (this.skip("?")) this.instruction(start);
      else this.startTag(start);
    }
    const unclosed = this.open.at(-1);
    if (unclosed)
      throw new XmlFault(
        unclosed.element.start,
        `<${unclosed.name}> is never closed.`,
        `Add </${unclosed.name}>.`,
      );
    if (this.elements.length === 0) throw new XmlFault(0, "The file has no root element.", "Add one.");
    return { markup: this.markup.join(""), elements: this.elements };
  }

  private startTag(start: number): void {
    const name = this.take(NAME);
    if (name === "") throw new XmlFault(start, 'This "<" starts no tag.', 'Write "&lt;", or use CDATA.');
    if (this.open.length === 0 && this.elements.length > 0)
      throw new XmlFault(start, `<${name}> is a second root element.`, "Move it inside the first.");
    if (this.open.length >= this.limits.xmlNesting) {
      const message = `Elements nest deeper than the limit of ${this.limits.xmlNesting}.`;
      throw new XmlFault(start, message, "Flatten them, or raise limits.xmlNesting.");
    }
    this.budget.spend(this.at);
    const attributes = new Set<string>();
    let hasContent: boolean;
    for (;;) {
      const isSpaced = this.take(SPACE) !== "";
      hasContent = this.skip(">");
      if (hasContent || this.skip("/>")) break;
      const attribute = isSpaced ? this.take(NAME) : "";
      if (attribute === "") {
        const remedy = 'Put a space before each attribute, and end the tag with ">" or "/>".';
        throw new XmlFault(this.at, `The tag <${name}> is malformed here.`, remedy);
      }
      if (attributes.has(attribute))
        throw new XmlFault(this.at - attribute.length, `Attribute "${attribute}" is repeated.`, "Keep one.");
      attributes.add(attribute);
      this.attributeValue(attribute);
    }
    const element = { start, end: this.at, textBefore: this.takeText(), textAtEnd: "" };
    this.elements.push(element);
    if (hasContent) this.open.push({ name, element });
    this.markup.push(this.text.slice(start, this.at));
  }

  private attributeValue(name: string): void {
    this.budget.spend(this.at);
    this.take(SPACE);
    const hasEquals = this.skip("=");
    this.take(SPACE);
    const start = this.at;
    const value = hasEquals ? this.take(QUOTED) : "";
    if (value === "")
      throw new XmlFault(start, `Attribute "${name}" has no quoted value.`, `Write ${name}="...".`);
    if (value.includes("<"))
      throw new XmlFault(start, `The value of "${name}" holds a "<".`, 'Close its quotes, or write "&lt;".');
    checkReferences(value, start);
  }

  private endTag(start: number): void {
    const name = this.take(NAME);
    this.take(SPACE);
    if (!this.skip(">")) throw new XmlFault(start, "This end tag is malformed.", "Write it as </name>.");
    const opened = this.open.pop();
    if (opened === undefined) throw new XmlFault(start, `</${name}> closes nothing.`, "Remove it.");
    if (opened.name !== name) {
      const line = this.text.slice(0, opened.element.start).split("\n").length;
      const message = `</${name}> does not match <${opened.name}> of line ${line}.`;
      throw new XmlFault(start, message, `Close <${opened.name}> first.`);
    }
    opened.element.textAtEnd = this.takeText();
    this.markup.push(this.text.slice(start, this.at));
  }

  private characterData(start: number): void {
    const end = this.text.indexOf("<", start);
    this.at = end < 0 ? this.text.length : end;
    const data = this.text.slice(start, this.at);
    if (this.open.length === 0) {
      const stray = data.search(/[^ \t\n]/);
      if (stray >= 0) throw outsideRoot(start + stray);
      return;
    }
    if (data.includes("]]>"))
      throw new XmlFault(start + data.indexOf("]]>"), 'This "]]>" closes no CDATA.', 'Write "]]&gt;".');
    checkReferences(data, start);
    this.pendingText += decodeReferences(data);
  }

  private cdata(start: number): void {
    if (this.open.length === 0) throw outsideRoot(start);
    this.pendingText += this.takeUntil("]]>", "CDATA section", start);
  }

  private comment(start: number): void {
    const dashes = `${this.takeUntil("-->", "comment", start)}-`.indexOf("--");
    if (dashes >= 0)
      throw new XmlFault(start + "<!--".length + dashes, 'A comment cannot hold "--".', "Remove a dash.");
  }

  private instruction(start: number): void {
    const target = this.take(NAME);
    if (target.toLowerCase() === "xml") {
      const remedy = 'Start the file with <?xml version="1.0" encoding="UTF-8"?>, or leave it out.';
      throw new XmlFault(start, "The XML declaration is malformed or misplaced.", remedy);
    }
    const body = this.takeUntil("?>", "processing instruction", start);
    if (target === "" || /^[^ \t\n]/.test(body))
      throw new XmlFault(start, "This processing instruction is malformed.", "Write it as <?name ...?>.");
  }

  private doctype(start: number): void {
    if (this.hasDoctype || this.elements.length > 0)
      throw new XmlFault(start, "A DOCTYPE can come only once, before the root element.", "Remove it.");
    this.hasDoctype = true;
    for (let isInSubset = false; isInSubset || !this.skip(">");) {
      const offset = this.at;
      if (offset >= this.text.length) throw new XmlFault(start, "The DOCTYPE is never closed.", "Remove it.");
      if (this.skip("<!ENTITY") || this.skip("%"))
        throw new XmlFault(offset, "DOCTYPE entities are not allowed.", "Write their text in place.");
      // Its defaults would be lost without a word.
      if (this.skip("<!ATTLIST"))
        throw new XmlFault(offset, "DOCTYPE attribute lists are not read.", "Write the attributes in place.");
      if (this.skip("<!--")) this.comment(offset);
      else if (this.skip("[")) isInSubset = true;
      else if (this.skip("]")) isInSubset = false;
      else if (this.take(QUOTED) === "") this.at++;
    }
  }

  private takeText(): string {
    const text = this.pendingText;
    this.pendingText = "";
    return text;
  }

  private skip(expected: string): boolean {
    const isThere = this.text.startsWith(expected, this.at);
    if (isThere) this.at += expected.length;
    return isThere;
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const taken = pattern.exec(this.text)?.[0] ?? "";
    this.at += taken.length;
    return taken;
  }

  private takeUntil(closer: string, what: string, start: number): string {
    const end = this.text.indexOf(closer, this.at);
    if (end < 0) throw new XmlFault(start, `This ${what} is never closed.`, `End it with "${closer}".`);
    const body = this.text.slice(this.at, end);
    this.at = end + closer.length;
    return body;
  }
}

function outsideRoot(offset: number): XmlFault {
  return new XmlFault(offset, "There is text outside the root element.", "Remove it, if this file is XML.");
}
