import jsTokens from "js-tokens";

/** Code without its spaces and comments. It takes a fraction of a syntax tree's memory. */
export interface Tokens {
  readonly values: readonly string[];
  readonly starts: readonly number[];
}

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export function tokenize(text: string, onComment?: (comment: string, start: number) => void): Tokens {
  const values: string[] = [];
  const starts: number[] = [];
  let start = 0;
  for (const { type, value } of jsTokens(text)) {
    if (type.endsWith("Comment")) onComment?.(value, start);
    else if (type !== "WhiteSpace" && type !== "LineTerminatorSequence") {
      values.push(value);
      starts.push(start);
    }
    start += value.length;
  }
  return { values, starts };
}

export const isName = (token = ""): boolean => /^[\p{ID_Start}$_]/u.test(token);

/** An edit that starts within another is left out. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = "";
  let copied = 0;
  for (const edit of [...edits].sort((a, b) => a.start - b.start)) {
    if (edit.start < copied) continue;
    result += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return result + text.slice(copied);
}
