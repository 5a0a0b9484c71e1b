import { isName, XML, XMLNS } from "./names.js";

/** The prefixes in force while a document is read or written. Each step takes constant time. */
export class PrefixScope {
  private readonly namespaces = new Map<string, string | undefined>([["xml", XML]]);
  private readonly hidden: [prefix: string, namespace: string | undefined][] = [];
  defaultNamespace = "";

  /** Give it to `restore` when the element ends. */
  get mark(): number {
    return this.hidden.length;
  }

  get(prefix: string): string | undefined {
    return prefix === "" ? this.defaultNamespace : this.namespaces.get(prefix);
  }

  bind(prefix: string, namespace: string): void {
    this.hidden.push([prefix, this.get(prefix)]);
    this.set(prefix, namespace);
  }

  restore(mark: number): void {
    while (this.hidden.length > mark) this.set(...(this.hidden.pop() as [string, string | undefined]));
  }

  private set(prefix: string, namespace: string | undefined): void {
    if (prefix === "") this.defaultNamespace = namespace ?? "";
    else this.namespaces.set(prefix, namespace);
  }
}

export function mayBind(prefix: string, namespace: string): boolean {
  if ((prefix === "xml") !== (namespace === XML) || prefix === "xmlns" || namespace === XMLNS) return false;
  return prefix === "" || (namespace !== "" && isName(prefix));
}
