import { applyEdits, isName, tokenize, type Edit, type Tokens } from "../sources/tokens.js";

const linesIn = (text: string) => text.replace(/[^\n]/g, "");

/**
 * QuickJS miscompiles a `yield` in what a `for...of` walks: it would close an iterator that is not there yet.
 * So `for (x of VALUES)` becomes `for (let v = (VALUES), ...once) for (x of v)`, on the same lines.
 */
export function hoistYields(text: string): string {
  if (!/\byield\b/.test(text) || !/\bof\b/.test(text)) return text;
  return applyEdits(text, yieldEdits(text, tokenize(text)));
}

export function yieldEdits(text: string, { values, starts }: Tokens): Edit[] {
  const edits: Edit[] = [];
  const open: { at: number; of?: number | undefined; isLoop: boolean }[] = [];
  let lastYield = -1;
  const startOf = (index: number) => starts[index] ?? 0;
  const endOf = (index: number) => startOf(index) + (values[index]?.length ?? 0);
  const keywordBefore = (bracket: number) => bracket - (values[bracket - 1] === "await" ? 2 : 1);

  function hoist(bracket: number, of: number, end: number): void {
    const keyword = keywordBefore(bracket);
    let first = keyword;
    while (isLabel(values, first - 2)) first -= 2;
    const target = text.slice(startOf(bracket + 1), endOf(of - 1));
    const skipped = text.slice(startOf(first), startOf(bracket + 1)) + text.slice(endOf(of - 1), endOf(of));
    const loop = `${values.slice(first, bracket).join(" ")} (${target} of __values`;
    edits.push(
      { start: startOf(first), end: endOf(of), text: `for (let __values = (${linesIn(skipped)}` },
      { start: startOf(end), end: startOf(end), text: `), __once = true; __once; __once = false) ${loop}` },
    );
  }

  values.forEach((value, index) => {
    const inner = open.at(-1);
    if (value === "yield") lastYield = index;
    else if (value === "(" || value === "[" || value === "{") {
      const keyword = keywordBefore(index);
      open.push({
        at: index,
        isLoop: value === "(" && values[keyword] === "for" && values[keyword - 1] !== ".",
      });
    } else if (value === ")" || value === "]" || value === "}") {
      open.pop();
      if (inner?.isLoop && inner.of !== undefined && lastYield > inner.of) hoist(inner.at, inner.of, index);
    } else if (inner?.isLoop) {
      if (value === ";" || (value === "in" && inner.of === undefined)) inner.isLoop = false;
      if (value === "of" && !/^([(.]|const|let|var)$/.test(values[index - 1] ?? "")) inner.of ??= index;
    }
  });
  return edits;
}

/** A name before a colon may also end a `case`. */
function isLabel(values: readonly string[], index: number): boolean {
  if (values[index + 1] !== ":" || !isName(values[index]) || values[index] === "default") return false;
  return !/^(case|typeof|void|in|instanceof|(?!\+\+|--)[-+*/%<>=!&|^~?.,]+)$/.test(values[index - 1] ?? "");
}
