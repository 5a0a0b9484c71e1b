import { failure } from "../../errors/exceptions.js";
import { CallScope } from "../calls/call-scope.js";
import type { Invocation } from "../calls/invocation.js";
import { noSuchOperation } from "../calls/operations.js";
import { endedHandle } from "../calls/route.js";
import { now } from "../channel/clock.js";
import { HANDLE_WEIGHT } from "../codec/format.js";
import type { MessageLimits } from "../codec/values.js";
import { END, Exportable, PULL, UNASKED } from "./exportable.js";

const MOST_ITEMS = 2048;
const MOST_BYTES = 48 * 1024;
/** Past this, a producer is stopped even in the middle of items that it has made together. */
const MOST_BYTES_TOGETHER = 1024 * 1024;
/** An item waits no longer than this for the rest of its batch, if the next one comes quickly. */
const BATCH_MS = 5;
/** What a batch adds to its items. */
const ENVELOPE = 32;

const ENDED = { code: "CANCELLED", message: "The reader has left the stream.", stopsCalls: true } as const;

/** The bytes that some streams hold between them, until their readers pull. */
export interface Budget {
  size: number;
  readonly limit: number;
}

/** The producer's end of a stream. It makes items only while a pull waits, and one batch at the most. */
export abstract class Outflow extends Exportable {
  /** What an item is held to: the lower of its two ends' limits, less the batch around it. */
  limits: MessageLimits = { messageSize: 0, messageNesting: 0 };
  /** Where it asks to be flushed before its sandbox waits. Its account sets it. */
  filled: Set<Outflow> | undefined;
  protected isStarted = false;
  private unsent: Budget = { size: 0, limit: Infinity };
  /** All its pulls share it, so that a signal which the producer took at the first holds to the last. */
  private readonly scope = new CallScope();
  private items: unknown[] = [];
  private sizes: number[] = [];
  private size = 0;
  /** It grows while the producer keeps up, so that the first items do not wait for a thousand more. */
  private window = 1;
  /** The pull for which the producer runs. It may have been answered already. */
  private producer: Invocation | undefined;
  private producingSince = 0;
  private waiting: Invocation | undefined;
  /** What follows the items. */
  private outcome: { readonly hasFailed: boolean; readonly error?: unknown } | undefined;
  private isSourceOver = false;
  private isEnding = false;

  constructor() {
    super("stream");
  }

  override get needsEnd(): boolean {
    return this.isStarted && !this.isSourceOver;
  }

  /** How many more items this batch takes. */
  get room(): number {
    return this.window - this.items.length;
  }

  /** Calls `add` until it gives false, or else `finish` or `fail`. It may go on after it returns. */
  protected abstract produce(call: Invocation): void;

  /** Runs the producer's clean-up, and settles the call. With `isBusy`, an item is still being made. */
  protected abstract close(call: Invocation, isBusy: boolean): void;

  serve(call: Invocation): void {
    if (call.operation === PULL) this.pull(call);
    else if (call.operation === END) this.end(call);
    else call.reject(noSuchOperation("A stream", call.operation, []));
  }

  chargeTo(budget: Budget): void {
    this.unsent.size -= this.size;
    (this.unsent = budget).size += this.size;
  }

  /**
   * Takes an item that nobody else can change. Gives whether to make another. With `isMidway`, the producer
   * cannot stop at this one, and must have kept within `room`.
   */
  add(item: unknown, size: number, isMidway = false): boolean {
    const { producer } = this;
    if (producer === undefined || this.outcome) return false;
    if (this.waiting === undefined && this.unsent.size + size > this.unsent.limit) {
      const message = `The streams of ${producer.callee.name} hold too many items that nobody has pulled. Open fewer at once, or raise the reader's memory and its own.`;
      this.fail(failure("LIMIT_EXCEEDED", message), false);
      return false;
    }
    if (this.sizes.push(size) === 1) this.filled?.add(this);
    this.size += size;
    this.unsent.size += size;
    const isFull = this.items.push(item) >= this.window;
    if (isMidway && !isFull && this.size < MOST_BYTES_TOGETHER) return true;
    const isSlow = now() > this.producingSince + BATCH_MS;
    // The handles in one batch must be well within the limit.
    const mostBytes = Math.min(MOST_BYTES, (producer.callee.limits.handles * HANDLE_WEIGHT) / 4);
    if (!isFull && !isSlow && this.size < mostBytes && this.waiting === producer) return true;
    this.window = isFull && !isSlow ? Math.min(this.window * 4, MOST_ITEMS) : Math.max(this.items.length, 1);
    this.pause();
    return false;
  }

  finish(): void {
    this.isSourceOver = true;
    this.outcome ??= { hasFailed: false };
    this.pause();
  }

  /** The source is not over if it is an item that could not cross. */
  fail(error: unknown, isSourceOver: boolean): void {
    this.isSourceOver ||= isSourceOver;
    this.outcome ??= { hasFailed: true, error };
    this.pause();
  }

  /** Answers the pull that waits, if there is anything to say. */
  flush(): void {
    const { waiting, outcome } = this;
    if (waiting === undefined || (this.items.length === 0 && outcome === undefined)) return;
    this.waiting = undefined;
    if (this.items.length === 0 && outcome?.hasFailed) waiting.reject(outcome.error);
    else {
      const batch = this.takeBatch();
      const isLast = this.items.length === 0 && outcome?.hasFailed === false;
      waiting.resolve([isLast, ...batch]);
      if (!isLast) return;
    }
    if (this.isSourceOver) this.withdraw?.();
  }

  /** END waits its turn, which would never come behind a producer that is blocked, or is about to be. */
  expectEnd(isBlocked: boolean): void {
    this.isEnding = true;
    if (isBlocked) this.scope.end(ENDED);
  }

  /** Forgets the items that have not been sent. */
  drop(): void {
    this.unsent.size -= this.size;
    [this.items, this.sizes, this.size] = [[], [], 0];
    this.stop();
  }

  private stop(): void {
    const { producer } = this;
    this.producer = undefined;
    if (producer === undefined) return;
    producer.isProducing = false;
    producer.callee.wake?.(producer);
  }

  /** A producer that is still at work from an earlier pull goes on in the time of this call. */
  private lendTime(call: Invocation): void {
    const { producer } = this;
    if (producer === undefined) return;
    producer.deadline = call.deadline;
    producer.horizon = call.horizon;
    producer.callee.wake?.(producer);
  }

  private takeBatch(): unknown[] {
    const { items, sizes, limits } = this;
    let [count, size] = [0, 0];
    for (const each of sizes) {
      if (count > 0 && size + each > limits.messageSize / 2) break;
      size += each;
      count++;
    }
    this.items = items.splice(count);
    this.sizes = sizes.splice(count);
    this.size -= size;
    this.unsent.size -= size;
    return items;
  }

  private pull(call: Invocation): void {
    if (this.waiting?.isSettled === false) {
      call.reject(failure("BAD_VALUE", "The stream is being read already. A stream has one reader."));
      return;
    }
    const own = call.callee.limits;
    const lower = (given: unknown, most: number) =>
      typeof given === "number" && given < most ? given : most;
    this.limits = {
      messageSize: lower(call.args[0], own.messageSize) - ENVELOPE,
      messageNesting: lower(call.args[1], own.messageNesting) - 1,
    };
    this.waiting = call;
    call.ownScope = this.scope;
    this.lendTime(call);
    if (this.items.length > 0 || this.outcome) this.flush();
    else if (this.producer === undefined && !this.isEnding) {
      this.isStarted = call.isProducing = true;
      this.producer = call;
      this.producingSince = now();
      this.produce(call);
    }
  }

  private pause(): void {
    this.stop();
    this.flush();
  }

  private end(call: Invocation): void {
    const { producer, isSourceOver } = this;
    // A reader that has not asked for this must not take it for the end of the items.
    const error = call.args[0] === UNASKED ? endedHandle(call.callee.name) : undefined;
    this.outcome = { hasFailed: error !== undefined, error };
    this.lendTime(call);
    if (!isSourceOver) this.scope.end(ENDED);
    this.drop();
    this.flush();
    // Only now, or the flush would have let a sandbox forget the producer before its clean-up.
    this.isSourceOver = true;
    if (isSourceOver) call.resolve(undefined);
    else this.close(call, producer !== undefined);
    this.withdraw?.();
  }
}
