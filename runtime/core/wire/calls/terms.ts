// What contracts ask of a handle. Terms travel with its address, and whoever holds it last applies them all.
import { failure } from "../../errors/exceptions.js";
import { WeakCache } from "../../util/weak-cache.js";

/** There is one for each text on a thread, so a thousand handles cost no more than one. */
export interface SharedText {
  readonly text: string;
}

export interface Terms {
  /** The handle's declared type, and the named types that it may refer to, as JSON. */
  readonly type: SharedText;
  readonly types: SharedText;
  /** The operation that declared it, as in "Importer.load". */
  readonly source: SharedText;
}

/** Each is a list of places in the frame's table of texts. */
type PackedTerms = readonly (readonly number[])[];

const MOST_TERMS = 32;

const texts = new WeakCache<string, SharedText>();

export const share = (text: string): SharedText => texts.obtain(text, () => ({ text }));

/** The first is nearest to the handle's owner. Gives `list` itself if that asks the same already. */
export function withTerms(list: readonly Terms[], added: Terms): readonly Terms[] {
  if (list.some(({ type, types }) => type === added.type && types === added.types)) return list;
  if (list.length < MOST_TERMS) return [...list, added];
  throw failure(
    "LIMIT_EXCEEDED",
    `A handle or stream has been passed on under more than ${MOST_TERMS} different types. Declare it with fewer.`,
  );
}

/** Each text crosses once, however many handles of a message have it. */
export function packTerms(lists: readonly (readonly Terms[])[]): [table: string[], lists: PackedTerms[]] {
  const places = new Map<SharedText, number>();
  const placeOf = (text: SharedText) => places.get(text) ?? places.set(text, places.size).size - 1;
  const packed = lists.map((list) =>
    list.map(({ type, types, source }) => [type, types, source].map(placeOf)),
  );
  return [[...places.keys()].map(({ text }) => text), packed];
}

export function unpackTerms([table, lists]: ReturnType<typeof packTerms>): Terms[][] {
  const shared = table.map(share);
  return lists.map((list) =>
    list.map((places) => {
      const [type, types, source] = places.map((place) => shared[place]);
      return { type, types, source } as Terms;
    }),
  );
}
