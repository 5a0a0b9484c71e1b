const MAX_CHARACTERS = 48;
/** What XML cannot hold, and what would reorder the text around it. */
const UNFIT = /[\p{Cc}\p{Cs}\uFFFE\uFFFF\u202A-\u202E\u2066-\u2069]/gu;

export const fit = (text: string): string => text.replace(UNFIT, "\uFFFD");

/** A long name loses its middle, since names tend to differ at their ends. */
export function shorten(text: string): string {
  const characters = Array.from(fit(text));
  if (characters.length > MAX_CHARACTERS)
    characters.splice(MAX_CHARACTERS / 2, characters.length - MAX_CHARACTERS + 1, "…");
  return characters.join("");
}

function emsOf(character: string): number {
  if (/[ijlI.,:;'|!· ]/.test(character)) return 0.33;
  if (/[ftr/()-]/.test(character)) return 0.42;
  if (/[mwMW@%…]|[\u1100-\u{10FFFF}]/u.test(character)) return 1;
  return /\p{Lu}/u.test(character) ? 0.72 : 0.6;
}

/** A generous guess, since the reader's font is unknown. */
export const widthOf = (text: string, size: number): number =>
  Math.ceil(Array.from(shorten(text)).reduce((ems, character) => ems + emsOf(character), 0) * size);
