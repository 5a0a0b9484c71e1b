import { PASSAGE } from "../codec/passables.js";
import { HAND_OVER, passedOn, type Source } from "../codec/stream-source.js";
import type { MessageLimits } from "../codec/values.js";
import { END, PULL } from "./exportable.js";
import type { Handle } from "./handle.js";

type Step = IteratorResult<unknown, undefined>;
type Pulled = { readonly batch: unknown[] } | { readonly error: unknown };

/** A sandbox has its own, since this file is also bundled into it. */
interface StreamHandle extends Pick<Handle, "closure" | "call" | "release"> {
  readonly address: { readonly name: string; readonly limits: MessageLimits };
  readonly holder?: { readonly limits: MessageLimits } | undefined;
  check(): unknown;
}

const DONE: Step = Object.freeze({ done: true, value: undefined });
const ignore = () => undefined;

/** A stream, as code that awaits reads it. It is at most two batches ahead of its reader. */
export class Inflow implements AsyncIterableIterator<unknown, undefined>, Disposable, AsyncDisposable {
  readonly #handle: StreamHandle;
  /** As it came, with its flag first. */
  #batch: unknown[] = [];
  #index = 0;
  #ahead: Promise<Pulled> | undefined;
  #isStarted = false;
  #isOver = false;
  #isPassedOn = false;
  /** Reads that had to wait are answered in turn. */
  #queued = 0;
  #lastRead: Promise<unknown> = Promise.resolve();

  constructor(handle: StreamHandle) {
    this.#handle = handle;
  }

  /** Once it has been read from, it has items that its handle no longer leads to. It then crosses as any other stream. */
  get [PASSAGE](): StreamHandle | undefined {
    return this.#isStarted ? undefined : this.#handle;
  }

  get [Symbol.toStringTag](): string {
    return `Stream from ${this.#handle.address.name}`;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  [HAND_OVER](): Source {
    if (this.#isPassedOn) return this;
    this.#isPassedOn = true;
    return { next: () => this.#next(), return: () => this.#return() };
  }

  next(): Promise<Step> {
    return this.#isPassedOn ? Promise.reject(passedOn()) : this.#next();
  }

  /** Resolves once the producer has cleaned up, and rejects if that fails. */
  return(): Promise<Step> {
    return this.#isPassedOn ? Promise.resolve(DONE) : this.#return();
  }

  /** Unlike `return`, it makes a loop that goes on reading fail, unless that has had every item. */
  [Symbol.dispose](): void {
    if (this.#isPassedOn) return;
    if (this.#index < this.#batch.length) this.#isOver = false;
    this.#batch = [];
    this.#handle.release();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }

  #next(): Promise<Step> {
    if (this.#queued === 0 && this.#hasItem) return Promise.resolve(this.#take());
    const read = this.#queued++ === 0 ? this.#read() : this.#lastRead.then(() => this.#read());
    this.#lastRead = read.catch(ignore);
    return read;
  }

  async #return(): Promise<Step> {
    const handle = this.#handle;
    const isOpen = !this.#isOver && handle.closure === undefined;
    const ending = isOpen ? handle.call(END, []) : undefined;
    this.#finish();
    // A producer that has gone, or a reader that was cancelled, has nothing to wait for.
    await ending?.catch((error: unknown) => {
      if (!["CLOSED", "CANCELLED"].includes((error as { code?: string }).code ?? "")) throw error;
    });
    return DONE;
  }

  #finish(): void {
    if (this.#handle.closure === "passed on") return;
    this.#isOver = true;
    this.#batch = [];
    this.#handle.release();
  }

  get #hasItem(): boolean {
    return this.#index < this.#batch.length && typeof this.#handle.closure !== "object";
  }

  #take(): Step {
    return { done: false, value: this.#batch[this.#index++] };
  }

  async #read(): Promise<Step> {
    try {
      while (!this.#hasItem) {
        if (this.#isOver) return DONE;
        const pulled = await (this.#ahead ?? this.#pull());
        this.#ahead = undefined;
        this.#accept(pulled);
      }
      return this.#take();
    } finally {
      this.#queued--;
    }
  }

  #accept(pulled: Pulled): void {
    if (this.#isOver) return;
    try {
      if ("error" in pulled) throw pulled.error;
      this.#handle.check();
    } catch (error) {
      this.#finish();
      throw error;
    }
    const { batch } = pulled;
    if (batch[0] === true) this.#finish();
    // A producer that gives one item at a time is slow, or waits for the reader.
    else if (batch.length > 2) this.#ahead = this.#pull();
    this.#batch = batch;
    this.#index = 1;
  }

  #pull(): Promise<Pulled> {
    const handle = this.#handle;
    const { messageSize, messageNesting } = handle.holder?.limits ?? handle.address.limits;
    this.#isStarted = true;
    return handle.call(PULL, [messageSize, messageNesting]).then(
      (batch) => ({ batch: batch as unknown[] }),
      (error: unknown) => ({ error }),
    );
  }
}
