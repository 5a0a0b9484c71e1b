import { load } from "../kit.js";
import type * as Events from "./events.guest.js";
import { coded, expose, illegalConstructor, isIterable, showAs, wrongType } from "./idl.js";

const { addHandler, Event, EventTarget, fire, listenersOf } = load("web/events") as typeof Events;

const OWN = Symbol();
const LONGEST_DELAY = 2 ** 32 - 1;
const FIRST_SWEEP = 64;

const aborted = () => new DOMException("This operation was aborted", "AbortError");

let abort: (signal: AbortSignal, reason: unknown) => void;

export class AbortSignal extends EventTarget {
  /** Undefined until it is aborted. */
  #reason: unknown;
  /** For a signal from `any`: those that it follows, none of which follows another. */
  #sources: ReadonlySet<AbortSignal> | undefined;
  /** Weak, or a signal that lasts would keep all that ever followed it. */
  #followers: WeakRef<AbortSignal>[] = [];
  #sweepAt = FIRST_SWEEP;
  /** The followers that have listeners, and so must stay. */
  readonly #heard = new Set<AbortSignal>();

  static {
    abort = (signal, reason) => signal.#abort(reason);
    addHandler(this, "abort", (signal) => signal.#keepIfHeard());
  }

  constructor(key?: unknown) {
    if (key !== OWN) throw illegalConstructor();
    super();
  }

  static abort(reason: unknown = aborted()): AbortSignal {
    const signal = new AbortSignal(OWN);
    signal.#reason = reason;
    return signal;
  }

  static timeout(delay: unknown): AbortSignal {
    if (typeof delay !== "number") throw wrongType("delay", "of type number");
    if (!Number.isInteger(delay) || delay < 0 || delay > LONGEST_DELAY)
      throw coded(
        new RangeError(`The delay must be an integer from 0 to ${LONGEST_DELAY}.`),
        "ERR_OUT_OF_RANGE",
      );
    const signal = new AbortSignal(OWN);
    const expire = () => new DOMException("The operation was aborted due to timeout", "TimeoutError");
    setTimeout(() => signal.#abort(expire()), delay);
    return signal;
  }

  static any(signals: unknown): AbortSignal {
    const given = isIterable(signals) ? [...signals] : undefined;
    if (!given?.every((each) => each instanceof AbortSignal))
      throw wrongType("signals", "a sequence of AbortSignal instances");
    const signal = new AbortSignal(OWN);
    signal.#reason = given.map((each) => each.#reason).find((reason) => reason !== undefined);
    if (signal.#reason !== undefined) return signal;
    signal.#sources = new Set(given.flatMap((each) => [...(each.#sources ?? [each])]));
    for (const source of signal.#sources) source.#lead(signal);
    return signal;
  }

  get aborted(): boolean {
    return this.#reason !== undefined;
  }

  get reason(): unknown {
    return this.#reason;
  }

  throwIfAborted(): void {
    if (this.aborted) throw this.#reason;
  }

  override addEventListener(...args: [unknown, unknown, unknown?]): void {
    super.addEventListener(...args);
    this.#keepIfHeard();
  }

  override removeEventListener(...args: [unknown, unknown, unknown?]): void {
    super.removeEventListener(...args);
    this.#keepIfHeard();
  }

  #keepIfHeard(): void {
    const isHeard = this.#reason === undefined && listenersOf(this, "abort") !== undefined;
    for (const source of this.#sources ?? []) source.#heard[isHeard ? "add" : "delete"](this);
  }

  #lead(follower: AbortSignal): void {
    if (this.#followers.push(new WeakRef(follower)) < this.#sweepAt) return;
    this.#followers = this.#followers.filter((each) => each.deref()?.aborted === false);
    this.#sweepAt = FIRST_SWEEP + this.#followers.length * 2;
  }

  #abort(reason: unknown): void {
    const followers = this.#followers.splice(0).flatMap((each) => each.deref() ?? []);
    const signals = [this, ...followers].filter((signal) => signal.#reason === undefined);
    // All are aborted before any listener runs.
    for (const signal of signals) signal.#reason = reason;
    for (const signal of signals) {
      signal.#keepIfHeard();
      fire(signal, new Event("abort"));
    }
  }
}

export class AbortController {
  readonly #signal = new AbortSignal(OWN);

  get signal(): AbortSignal {
    return this.#signal;
  }

  abort(reason: unknown = aborted()): void {
    abort(this.#signal, reason);
  }
}

expose({ AbortController, AbortSignal });
showAs(AbortController, ["signal"]);
showAs(AbortSignal, ["aborted"]);
