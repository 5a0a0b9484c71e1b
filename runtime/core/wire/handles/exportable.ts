import type { Invocation } from "../calls/invocation.js";
import type { HandleKind } from "../codec/by-reference.js";
import { PASSAGE } from "../codec/passables.js";

/** Gives `[isLast, ...items]`. It takes the most bytes and levels that the reader allows a message. */
export const PULL = "_pull";
/** Ends a stream early, and is answered once the producer has cleaned up. */
export const END = "_end";
/** The argument of an END that the runtime sends. */
export const UNASKED = "unasked";

/** What a handle leads to. In a message, one stands for a handle to itself. */
export abstract class Exportable {
  readonly [PASSAGE] = this;
  /** Set once it has been given out. It ends the export, as when a stream is over. */
  withdraw: (() => void) | undefined = undefined;
  /** Set if it passes its calls on to an owner elsewhere, whose name and limits its handles then have. */
  standsFor: { readonly name: string; readonly timeout: number; readonly handles: number } | undefined =
    undefined;

  constructor(readonly kind: HandleKind) {}

  /** Whether it must be sent END before it is freed. */
  get needsEnd(): boolean {
    return false;
  }

  /** Settles the call, now or later. It may throw instead, unless it runs in a sandbox. */
  abstract serve(call: Invocation): void;

  /** Nothing leads to it any more. It runs no code of a sandbox. */
  free(): void {
    // Most need no more than to be forgotten.
  }
}
