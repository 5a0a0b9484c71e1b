import { distance } from "fastest-levenshtein";

const MAX_LISTED = 10;
const MAX_COMPARED_LENGTH = 200;

/** Two neighbouring letters that have changed places count as one slip. */
function slips(typed: string, meant: string): number {
  const edits = distance(typed, meant);
  if (edits !== 2) return edits;
  let at = 0;
  while (typed[at] === meant[at]) at++;
  return typed.slice(0, at) + typed.charAt(at + 1) + typed.charAt(at) + typed.slice(at + 2) === meant ? 1 : 2;
}

/** The known name that `name` is most likely a typo of. */
export function nearestTo(name: string, known: readonly string[]): string | undefined {
  let nearest: string | undefined;
  let best = Math.max(1, Math.floor(name.length / 3)) + 1;
  for (const candidate of name.length > MAX_COMPARED_LENGTH ? [] : known) {
    if (Math.abs(candidate.length - name.length) >= best) continue;
    const edits = slips(name.toLowerCase(), candidate.toLowerCase());
    if (edits < best) [nearest, best] = [candidate, edits];
  }
  return nearest;
}

/** A remedy for an unknown name: the nearest known one, else a list. */
export function didYouMean(name: string, known: readonly string[]): string {
  const nearest = nearestTo(name, known);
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

const MAX_CHOICES = 100;

/** As many names as are worth comparing for a suggestion. */
export function firstOf(names: Iterable<string>): string[] {
  const first: string[] = [];
  for (const name of names) if (first.push(name) === MAX_CHOICES) break;
  return first;
}
