import { distance } from "fastest-levenshtein";

const MAX_LISTED = 10;
const MAX_COMPARED_LENGTH = 200;

/** A remedy for an unknown name: the nearest known one, else a list. */
export function didYouMean(name: string, known: readonly string[]): string {
  let nearest: string | undefined;
  let best = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const candidate of name.length > MAX_COMPARED_LENGTH ? [] : known) {
    if (Math.abs(candidate.length - name.length) >= best) continue;
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < best) [nearest, best] = [candidate, edits];
  }
  if (nearest !== undefined) return `Did you mean "${nearest}"?`;
  if (known.length === 0) return "There are none to choose from.";
  const more = known.length > MAX_LISTED ? `, and ${known.length - MAX_LISTED} more` : "";
  return `Choose one of: ${known.slice(0, MAX_LISTED).join(", ")}${more}.`;
}

const MAX_SEARCHES = 100;

/** `didYouMean` for one list. Each search reads it all, so only the first faults get one, to keep checks linear. */
export function rationedSuggestions(known: () => readonly string[]): (name: string) => string {
  let searches = 0;
  return (name) => (++searches > MAX_SEARCHES ? "Check its spelling." : didYouMean(name, known()));
}
