import type { Terms } from "../calls/terms.js";
import { PASSAGE } from "../codec/passables.js";

/** A handle or a stream on its way out, with the terms that a contract adds. */
class OnTerms {
  constructor(
    readonly value: object,
    readonly terms: Terms,
  ) {}
}

/** What stands for `value` in a message. Where nothing is copied it arrives itself, and works as `value` does. */
export function onTerms(value: object, terms: Terms): object {
  const passage = new OnTerms(value, terms);
  return new Proxy(typeof value === "function" ? () => undefined : {}, {
    has: (_, key) => key === PASSAGE || key in value,
    get(_, key): unknown {
      if (key === PASSAGE) return passage;
      const member: unknown = Reflect.get(value, key);
      return typeof member === "function" ? member.bind(value) : member;
    },
    apply: (_, __, args: unknown[]) => (value as (...args: unknown[]) => unknown)(...args),
    // It must not be taken for a plain record.
    getPrototypeOf: () => value,
  });
}

/** The value inside any number of them, and their terms, innermost first. */
export function unwrap(given: object): [value: object, terms: Terms[]] {
  const passage = (given as { [PASSAGE]?: unknown })[PASSAGE];
  if (!(passage instanceof OnTerms)) return [given, []];
  const [value, terms] = unwrap(passage.value);
  return [value, [...terms, passage.terms]];
}
