// Runs inside the component, so it uses only what V8 and QuickJS both have.
import { isStream } from "../../../internal/guest.js";

type Convert = (item: unknown) => unknown;

function* mapped(items: Iterable<unknown>, convert: Convert): Generator {
  for (const item of items) yield convert(item);
}

/** A stream of the converted items. Anything else passes as it is. */
export function mapStream(value: unknown, convert: Convert): unknown {
  if (typeof value !== "object" || value === null || !isStream(value)) return value;
  if (!(Symbol.asyncIterator in value)) return mapped(value as Iterable<unknown>, convert);
  // A generator of our own would not end the source unless it had been started.
  const source = (value as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  const end = async () => (await source.return?.()) ?? { done: true, value: undefined };
  return {
    __proto__: STREAM,
    async next() {
      const step = await source.next();
      if (step.done) return step;
      try {
        return { done: false, value: convert(step.value) };
      } catch (error) {
        await end();
        throw error;
      }
    },
    return: end,
  };
}

/** With it, the result is not taken for a record. */
const STREAM = {
  [Symbol.asyncIterator]() {
    return this;
  },
  [(Symbol as { dispose?: symbol }).dispose ?? Symbol.for("Symbol.dispose")](this: {
    return(): Promise<unknown>;
  }) {
    this.return().catch(() => undefined);
  },
};
