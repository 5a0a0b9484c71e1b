/** Hands out identifiers for generated code, each once. Whatever a name holds, only letters and digits get through. */
export class Names {
  private readonly taken: Set<string>;
  private readonly counts = new Map<string, number>();

  constructor(reserved: Iterable<string>) {
    this.taken = new Set(reserved);
  }

  claim(wanted: string): string {
    const plain = wanted.replace(/[^A-Za-z0-9_]/g, "").replace(/^[\d_]+/, "") || "value";
    let name = plain;
    let count = this.counts.get(plain) ?? 1;
    while (this.taken.has(name)) name = `${plain}${++count}`;
    this.counts.set(plain, count);
    this.taken.add(name);
    return name;
  }

  /** Takes "Order", "shop.Order" or "{namespace}order". */
  claimType(wanted: string): string {
    const local = wanted.replace(/^\{.*\}|^[\w.]*\./s, "").replace(/^[^A-Za-z]+/, "") || "Type";
    return this.claim(local.charAt(0).toUpperCase() + local.slice(1));
  }
}

/** A literal that TypeScript and Python read alike. */
export const quote = (text: string): string =>
  JSON.stringify(text).replace(
    /[\u007f-\u009f\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

/** The first line of each generated file, by which we know that it is ours to replace. */
export const NOTICE = "Written by `pienza types`, which replaces any edit.";
