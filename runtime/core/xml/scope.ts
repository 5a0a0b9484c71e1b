import type { Prefixes } from "./element.js";

export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";

/** Links to the scope around it: copying would cost declarations times elements. */
export class Scope implements Prefixes {
  static readonly OUTERMOST = new Scope(new Map(Object.entries({ "": "", xml: XML_NAMESPACE })));

  constructor(
    private readonly declared: ReadonlyMap<string, string>,
    private readonly outer?: Scope,
  ) {}

  get(prefix: string): string | undefined {
    return this.declared.get(prefix) ?? this.outer?.get(prefix);
  }

  all(): ReadonlyMap<string, string> {
    return new Map([...(this.outer?.all() ?? []), ...this.declared]);
  }
}
