import { sourceOf, type Source } from "../../../../../runtime/internal/guest.js";
import { kindOf } from "../objects.js";
import type { PassingServices } from "./contract.js";
import type { Hold } from "./holds.js";

/** Runs a stream that the guest has given out. */
export class Producer {
  /** The handles that its items pass on, until their batch has left. */
  readonly pinned: Hold[] = [];
  private opened: Source | undefined;
  private readonly isAsyncGenerator: boolean;
  private isRunning = false;
  private isClosed = false;

  /** `pins` says where the handles that are being passed on are to be noted. */
  constructor(
    private readonly id: number,
    private readonly stream: object,
    private readonly services: PassingServices,
    private readonly pins: { into: Hold[] | undefined },
  ) {
    this.isAsyncGenerator = kindOf(stream) === "AsyncGenerator";
  }

  private get source(): Source {
    return (this.opened ??= sourceOf(this.stream));
  }

  /** Makes items until the host has enough. */
  produce(): void {
    this.unpin();
    const waiting = this.run();
    if (waiting === undefined) return;
    this.services.follow();
    this.waitFor(waiting);
  }

  close(isBusy: boolean): unknown {
    this.isClosed = true;
    // It is blocked in a call, below this one. A generator cannot be ended from within.
    if (this.isRunning) return undefined;
    const closing = Promise.resolve(this.source.return?.()).then(() => undefined);
    if (!isBusy) return closing;
    // A generator cleans up only once it has made its item, which may be never.
    closing.catch(() => undefined);
    return undefined;
  }

  unpin(): void {
    for (const hold of this.pinned.splice(0)) hold.unpin();
  }

  /** Starts with `given`, if there is one. Gives the step that it must wait for, if any. */
  private run(given?: IteratorResult<unknown>): PromiseLike<IteratorResult<unknown>> | undefined {
    if (this.isClosed) return undefined;
    const { id, pins, pinned } = this;
    const { host } = this.services;
    const outer = pins.into;
    this.isRunning = true;
    try {
      const { source } = this;
      for (let step = given ?? source.next(); ; step = source.next()) {
        if ("then" in step) return step;
        if (step.done) {
          host.endStream(id, false, undefined);
          return undefined;
        }
        const { value } = step;
        pins.into = pinned;
        const isEnough = host.emit(id, value);
        pins.into = outer;
        if (isEnough) return undefined;
      }
    } catch (error) {
      pins.into = outer;
      host.endStream(id, true, error);
      return undefined;
    } finally {
      this.isRunning = false;
      this.closeIfAsked();
    }
  }

  private closeIfAsked(): void {
    if (this.isClosed) this.close(true);
  }

  private waitFor(step: PromiseLike<unknown>): void {
    // A generator settles its steps itself, as part of the pull. Any call may feed the other kinds.
    if (this.isAsyncGenerator) this.services.react(step, this.onStep, this.onError);
    else void Promise.resolve(step).then(this.onStep, this.onError);
  }

  private readonly onStep = (step: unknown): void => {
    const waiting = this.run(step as IteratorResult<unknown>);
    if (waiting) this.waitFor(waiting);
  };

  private readonly onError = (error: unknown): void => {
    if (!this.isClosed) this.services.host.endStream(this.id, true, error);
  };
}
