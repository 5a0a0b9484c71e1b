import { forbiddenCharacter } from "../../xml/characters.js";
import type { QName } from "../../xml/element.js";
import { refuse } from "./mismatch.js";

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
