import { XmlFault } from "./fault.js";

const PREDEFINED = new Map(Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" }));
const REFERENCE = /&(?:(#?\w{1,40});)?/g;
const NOT_PREDEFINED = /&(?!(?:lt|gt|amp|quot|apos);)(?:(#?\w{1,40});)?/g;
// eslint-disable-next-line no-control-regex -- these are what XML forbids
const FORBIDDEN = /[\0-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF\p{Cs}]/u;

function referent(name: string): string | undefined {
  if (!name.startsWith("#") || !/^#(\d+|x[\da-fA-F]+)$/.test(name)) return PREDEFINED.get(name);
  const code = Number(`0${name.slice(1)}`);
  const character = code <= 0x10ffff ? String.fromCodePoint(code) : "\0";
  return FORBIDDEN.test(character) ? undefined : character;
}

export function forbiddenCharacter(text: string): { offset: number; code: string } | undefined {
  const offset = text.search(FORBIDDEN);
  if (offset < 0) return undefined;
  return { offset, code: `U+${text.charCodeAt(offset).toString(16).toUpperCase().padStart(4, "0")}` };
}

export function checkCharacters(text: string): void {
  const found = forbiddenCharacter(text);
  if (found)
    throw new XmlFault(found.offset, `XML does not allow the character ${found.code}.`, "Remove it.");
}

/** `offset` is where `text` starts in its document. */
export function checkReferences(text: string, offset: number): void {
  if (!text.includes("&")) return;
  for (const { 1: name, index } of text.matchAll(NOT_PREDEFINED)) {
    if (name === undefined)
      throw new XmlFault(offset + index, 'This "&" starts no entity.', 'Write "&amp;", or use CDATA.');
    if (referent(name) === undefined) {
      throw new XmlFault(
        offset + index,
        `"&${name};" is not an entity or character that XML knows.`,
        "Use &lt; &gt; &amp; &quot; &apos; or a character's number, such as &#160;.",
      );
    }
  }
}

/** Decodes once, so that `&amp;lt;` gives `&lt;`. */
export function decodeReferences(text: string): string {
  if (!text.includes("&")) return text;
  // Splitting is several times faster than a callback for each match.
  return text
    .split("&amp;")
    .map((piece) => (piece.includes("&") ? decodeEach(piece) : piece))
    .join("&");
}

function decodeEach(text: string): string {
  return text.replace(REFERENCE, (written, name: string | undefined) => referent(name ?? "") ?? written);
}
