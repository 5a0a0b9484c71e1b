// Turns XML Schema's regular expressions into RE2's, which match in linear time whoever wrote them.

/** RE2 writes a repeated part out, and takes at most this many repeats, nested ones multiplied. */
const MAX_REPEATS = 1000;
const MAX_WRITTEN_OUT = 5000;
const MAX_DEPTH = 50;
const MAX_LENGTH = 10_000;
/** Of all the patterns that are read together. A unit is about 60 bytes once compiled, and that is outside any sandbox. */
const MAX_WEIGHT = 500_000;
const CATEGORY_WEIGHT = 50;

const NAME_START = String.raw`:A-Z_a-z\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}`;
/** Each as the inside of a character class. */
const CLASSES = new Map(
  Object.entries({
    d: String.raw`\p{Nd}`,
    D: String.raw`\P{Nd}`,
    s: String.raw` \t\n\r`,
    S: String.raw`\x00-\x08\x0B\x0C\x0E-\x1F!-\x{10FFFF}`,
    w: String.raw`\p{L}\p{M}\p{N}\p{S}`,
    W: String.raw`\p{P}\p{Z}\p{C}`,
    i: NAME_START,
    c: NAME_START + String.raw`\-.0-9\x{B7}\x{300}-\x{36F}\x{203F}\x{2040}`,
    "p{IsBasicLatin}": String.raw`\x00-\x7F`,
    "p{IsLatin-1Supplement}": String.raw`\x80-\xFF`,
  }),
);
const CATEGORY = /^[pP]\{(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)\}$/;
const CONTROLS = new Map(Object.entries({ n: 10, r: 13, t: 9 }));

/** The message completes "The pattern ...". */
export class PatternFault extends Error {}

/** A part of a pattern, and what it would come to with its repeats written out. */
interface Part {
  readonly source: string;
  readonly size: number;
  readonly repeats: number;
}

const literal = (code: number) => `\\x{${code.toString(16)}}`;
const single = (source: string): Part => ({ source, size: 1, repeats: 1 });

class Translator {
  private position = 0;

  constructor(private readonly text: string) {}

  whole(): Part {
    if (this.text.length > MAX_LENGTH) throw new PatternFault("is too long");
    const part = this.branches(0);
    if (this.position < this.text.length) throw new PatternFault('has a ")" that closes nothing');
    return part;
  }

  private take(token: RegExp): RegExpExecArray | undefined {
    token.lastIndex = this.position;
    const found = token.exec(this.text) ?? undefined;
    if (found) this.position = token.lastIndex;
    return found;
  }

  private branches(depth: number): Part {
    if (depth > MAX_DEPTH) throw new PatternFault(`nests more than ${MAX_DEPTH} groups`);
    let [source, size, repeats] = ["", 0, 1];
    while (this.position < this.text.length && this.text[this.position] !== ")") {
      const part = this.take(/\|/y) ? single("|") : this.repeated(this.atom(depth));
      source += part.source;
      size += part.size;
      repeats = Math.max(repeats, part.repeats);
      if (size > MAX_WRITTEN_OUT || repeats > MAX_REPEATS)
        throw new PatternFault("is too long, or repeats too often");
    }
    return { source, size, repeats };
  }

  private repeated(atom: Part): Part {
    const found = this.take(/[?*+]|\{(\d+)(,(\d*))?\}/y);
    if (!found) return atom;
    const [sign, least, comma, most] = found;
    if (least === undefined) return { ...atom, source: atom.source + sign };
    if (most && Number(most) < Number(least)) throw new PatternFault(`repeats ${sign}, which is backwards`);
    const times = Math.max(1, Number(least), Number(most ?? 0));
    // RE2 would read a count with a leading zero as text.
    const source = `${atom.source}{${Number(least)}${comma ? "," : ""}${most ? Number(most) : ""}}`;
    return { source, size: atom.size * times, repeats: atom.repeats * times };
  }

  private atom(depth: number): Part {
    if (this.take(/\(/y)) {
      const inner = this.branches(depth + 1);
      if (!this.take(/\)/y)) throw new PatternFault('has a "(" that is never closed');
      return { ...inner, source: `(?:${inner.source})`, size: inner.size + 1 };
    }
    if (this.take(/\./y)) return single(String.raw`[^\n\r]`);
    if (this.take(/\[/y)) return this.characterClass();
    if (this.take(/[?*+]/y)) throw new PatternFault("repeats nothing");
    const member = this.member();
    return single(typeof member === "number" ? literal(member) : `[${member}]`);
  }

  private characterClass(): Part {
    let source = this.take(/\^/y) ? "[^" : "[";
    let members = 0;
    do {
      if (this.take(/-\[/y)) throw new PatternFault("subtracts one class from another");
      if (this.position >= this.text.length || this.take(/[[\]]/y))
        throw new PatternFault("has a faulty class");
      if (++members > MAX_WRITTEN_OUT) throw new PatternFault("is too long");
      const first = this.member();
      if (typeof first === "string") source += first;
      else if (!this.take(/-(?=[^[\]])/y)) source += literal(first);
      else {
        const last = this.member();
        if (typeof last === "string" || last < first) throw new PatternFault("has a faulty range");
        source += `${literal(first)}-${literal(last)}`;
      }
    } while (!this.take(/]/y));
    return { source: `${source}]`, size: Math.ceil(members / 8), repeats: 1 };
  }

  /** One character's code, or the inside of a class. */
  private member(): number | string {
    const [, escape, plain] = this.take(/\\([pP]\{[\w-]*\}|[^]?)|([^])/uy) ?? [];
    if (escape === undefined) return plain?.codePointAt(0) ?? 0;
    if (CATEGORY.test(escape)) return `\\${escape}`;
    const known = CLASSES.get(escape) ?? CONTROLS.get(escape);
    if (known !== undefined) return known;
    // XML Schema allows only its own signs here, but files in use also escape "/" and "$".
    if (/^[!-/:-@[-`{-~]$/.test(escape)) return escape.charCodeAt(0);
    throw new PatternFault(`has the escape \\${escape}`);
  }
}

/** Translates patterns. A short one can stand for a long one, so together they have a limit. */
export class Patterns {
  private weight = 0;

  /** Throws a PatternFault if the pattern is faulty, or has what RE2 lacks. */
  toRe2(pattern: string): string {
    this.spend(Math.min(pattern.length, MAX_LENGTH));
    const { source, size } = new Translator(pattern).whole();
    this.spend(size + source.length / 4);
    this.spend((source.match(/\\p\{/gi)?.length ?? 0) * CATEGORY_WEIGHT);
    return source;
  }

  private spend(weight: number): void {
    if ((this.weight += weight) > MAX_WEIGHT)
      throw new PatternFault("is past the limit on all patterns together");
  }
}
