import { isName, type Tokens } from "../../sources/tokens.js";

/** A module that a file names in full. */
export interface Request {
  readonly specifier: string;
  readonly isImport: boolean;
  /** Where its text starts. */
  readonly start: number;
  /** Within a `try`, so the file is ready for it to be absent. */
  readonly isTried: boolean;
  /** It may be no request at all, as the function may not be Node's `require`. */
  readonly isDoubtful: boolean;
}

/** The start and the end of a name that is computed. */
export interface Pattern {
  readonly prefix: string;
  readonly suffix: string;
  readonly isImport?: boolean;
  readonly start: number;
}

export interface Requests {
  readonly named: readonly Request[];
  readonly patterns: readonly Pattern[];
  /** Where each `import(` is. */
  readonly imports: readonly { readonly start: number; readonly end: number; readonly isComputed: boolean }[];
  /** Whether it does more with `require` than to call it with a name in full. */
  readonly computesRequire: boolean;
}

const isWhole = (token = "") => /^(["']|`.*`$)/s.test(token);
const isText = (token = "") => /^["'`]/.test(token);

/** Of a string, or of one piece of a template. */
function textOf(token: string): string {
  const inside = token.slice(1, token.endsWith("${") ? -2 : -1);
  return inside.replace(
    /\\(?:x(\w\w)|u(\w{4})|(.))/g,
    (_, byte?: string, unit?: string, plain?: string) =>
      plain ?? String.fromCharCode(parseInt(byte ?? unit ?? "", 16)),
  );
}

/** The names that a file gives to `require`, or to what `createRequire` makes. */
function aliasesIn(values: readonly string[]): Set<string> {
  const aliases = new Set<string>();
  const makers = new Set(["createRequire"]);
  values.forEach((value, at) => {
    const next = values[at + 1];
    if (value === "createRequire" && (next === "as" || next === ":")) makers.add(values[at + 2] ?? "");
    const isAlias = value === "require" ? next !== "(" && next !== "." : makers.has(value) && next === "(";
    const equals = values[at - 1] === "." ? at - 3 : at - 1;
    if (isAlias && values[equals] === "=") aliases.add(values[equals - 1] ?? "");
  });
  return aliases;
}

/** The index of the bracket that closes the one at `start`, if it is near. */
function closing(values: readonly string[], start: number): number {
  for (let at = start, depth = 0; at < start + 200; at++) {
    if (values[at] === "(") depth++;
    if (values[at] === ")" && --depth === 0) return at;
  }
  return start;
}

/** Reads `"./a/" + x + ".js"`, `` `./a/${x}.js` ``, `__dirname + "/a/" + x` and `join(__dirname, "a", x)`. */
function patternAt(values: readonly string[], first: number): Omit<Pattern, "start"> & { isWhole: boolean } {
  let prefix = "";
  let at = first;
  if (values[first] === "__dirname") {
    for (prefix = ".", at++; /^[+,]$/.test(values[at] ?? ""); at += 2) {
      if (values[at] === ",") prefix += "/";
      if (!isText(values[at + 1])) return { prefix, suffix: suffixAfter(values, at), isWhole: false };
      prefix += textOf(values[at + 1] ?? "");
      if (!isWhole(values[at + 1])) return { prefix, suffix: suffixAfter(values, at + 1), isWhole: false };
    }
    if (!values[at]?.startsWith("}/")) return { prefix, suffix: "", isWhole: true };
  }
  const token = values[at] ?? "";
  const isOpen = token.endsWith("${") || values[at + 1] === "+" || values[at + 2] === "concat";
  return { prefix: prefix + textOf(token), suffix: isOpen ? suffixAfter(values, at) : "", isWhole: !isOpen };
}

function suffixAfter(values: readonly string[], start: number): string {
  for (let at = start + 1, depth = 0; at < start + 50; at++) {
    const value = values[at] ?? ";";
    if (value === "(") depth++;
    if (value !== ";" && (value !== ")" || --depth >= 0)) continue;
    const last = values[at - 1] ?? "";
    return /^["'}]./.test(last) && /^[+]$|^(?![,?:|])/.test(values[at - 2] ?? "") ? textOf(last) : "";
  }
  return "";
}

/** Finds what a file may ask for. It errs towards too much, which costs only room in the bundle. */
export function requestsIn({ values, starts }: Tokens): Requests {
  const aliases = aliasesIn(values);
  const named: Request[] = [];
  const patterns: Pattern[] = [];
  const imports: Requests["imports"][number][] = [];
  const taken = new Set<number>();
  const blocks: boolean[] = [];
  let isTried = false;
  let computesRequire = false as boolean;
  let isRebound = false;

  /** Gives whether the name is written in full. */
  function call(bracket: number, isImport: boolean, isDoubtful: boolean): boolean {
    const [token = "", start = 0] = [values[bracket + 1], starts[bracket + 1]];
    if (!isText(token)) return false;
    taken.add(bracket + 1);
    const isNamed = isWhole(token) && /^[),]$/.test(values[bracket + 2] ?? "");
    if (isNamed) named.push({ specifier: textOf(token), isImport, start, isTried, isDoubtful });
    else patterns.push({ ...patternAt(values, bracket + 1), isImport, start });
    return isNamed;
  }

  values.forEach((value, at) => {
    const [before, next] = [values[at - 1], values[at + 1]];
    if (value === "{") {
      blocks.push(isTried);
      isTried ||= before === "try";
    } else if (value === "}") isTried = blocks.pop() ?? false;
    if ((before === "." || before === "?.") && !(value === "require" && values[at - 2] === "module")) {
      if (value !== "createRequire") return;
    }
    if (value === "import" && next === "(") {
      // A method may be named so.
      if (values[closing(values, at + 1) + 1] === "{") return;
      const isComputed = !call(at + 1, true, false);
      imports.push({ start: starts[at] ?? 0, end: (starts[at + 1] ?? 0) + 1, isComputed });
    } else if (value === "createRequire") {
      computesRequire = true;
      const end = closing(values, at + 1);
      if (next === "(" && values[end + 1] === "(") call(end + 1, false, true);
    } else if (value === "require" || aliases.has(value)) {
      if (before === "typeof" || (next === ":" && before !== "?")) return;
      const isResolve = next === "." && values[at + 2] === "resolve" && values[at + 3] === "(";
      const isAlias = value !== "require";
      if (isResolve || next === "(") {
        const isNamed = call(isResolve ? at + 3 : at + 1, false, isAlias || isResolve);
        computesRequire ||= !isNamed;
        isRebound ||= before === "function";
      } else if (!isAlias && next !== ".") {
        computesRequire = true;
        isRebound ||= isName(before) || before === "(" || before === ",";
      }
    }
  });

  // A computed name is mostly put together from texts in the same file.
  if (computesRequire || imports.some(({ isComputed }) => isComputed)) {
    values.forEach((value, at) => {
      if (taken.has(at) || !(value === "__dirname" || /^["'`]\.\.?\//.test(value))) return;
      const { prefix, suffix, isWhole } = patternAt(values, at);
      const start = starts[at] ?? 0;
      if (isWhole) named.push({ specifier: prefix, isImport: false, start, isTried: true, isDoubtful: true });
      // Too many texts are just "./" for this to say anything, unless the name is sure to be a module's.
      else if (value === "__dirname" || /\w/.test(prefix)) patterns.push({ prefix, suffix, start });
    });
  }
  return {
    named: named.map((each) => (isRebound && !each.isImport ? { ...each, isDoubtful: true } : each)),
    patterns,
    imports,
    computesRequire,
  };
}
