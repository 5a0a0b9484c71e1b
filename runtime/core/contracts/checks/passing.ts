// Puts the handles and streams of a message on the terms that its contract declares.
import { cached } from "../../util/collections.js";
import { share, type SharedText, type Terms } from "../../wire/calls/terms.js";
import { markOf, type HandleKind } from "../../wire/codec/by-reference.js";
import { isPassable, PASSAGE } from "../../wire/codec/passables.js";
import { Exportable } from "../../wire/handles/exportable.js";
import { handleOf, type Handle } from "../../wire/handles/handle.js";
import { onTerms, unwrap } from "../../wire/handles/on-terms.js";
import type { PassableType } from "../contract.js";
import { UNFIT } from "./scalars.js";

export interface Direction {
  /** Whether the messages have just crossed a wire, so that their handles are the receiver's alone. */
  readonly isArriving: boolean;
  /** The named types that handles and streams may refer to. */
  shared(): SharedText;
}

/** Undefined for data. */
export function handleKindOf(given: unknown): HandleKind | undefined {
  if (Object(given) !== given || !isPassable(given as object)) return undefined;
  const [value] = unwrap(given as object);
  const own = (value as { [PASSAGE]?: unknown })[PASSAGE];
  if (own instanceof Exportable) return own.kind;
  return handleOf(value)?.address.kind ?? markOf(value)?.kind ?? "stream";
}

const written = new WeakMap<PassableType, SharedText>();

export class Passing {
  /** Handles take their terms only once the whole value fits, since a union may yet choose another option. */
  readonly pending: (readonly [Handle, Terms])[] = [];
  /** The operation whose message this is. */
  source = "";

  constructor(private readonly direction: Direction) {}

  check(value: unknown, type: PassableType): unknown {
    const kind = handleKindOf(value);
    const wanted = type.kind === "stream" ? type.kind : type.form;
    // The wire refuses a bare function, and names the remedy, unless the two ends share their values.
    if (kind === undefined) return wanted === "function" && typeof value === "function" ? value : UNFIT;
    if (kind !== wanted && !(kind === "service" && wanted === "object")) return UNFIT;
    if (type.kind === "stream" ? type.item.kind === "any" : type.operations === undefined) return value;
    const text = cached(written, type, () => share(JSON.stringify(type)));
    const terms = { type: text, types: this.direction.shared(), source: share(this.source) };
    const handle = this.direction.isArriving ? handleOf(value) : undefined;
    if (handle === undefined) return onTerms(value as object, terms);
    this.pending.push([handle, terms]);
    return value;
  }

  commit(): void {
    if (this.pending.length > 0) for (const [handle, terms] of this.pending.splice(0)) handle.agree(terms);
  }
}
