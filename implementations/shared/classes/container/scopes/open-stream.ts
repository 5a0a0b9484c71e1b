import { isStream, sourceOf, type Source } from "../../../../../runtime/internal/guest.js";

type Step = IteratorResult<unknown>;

export const isStreamResult = (result: unknown): result is object =>
  typeof result === "object" &&
  result !== null &&
  (Symbol.iterator in result || Symbol.asyncIterator in result) &&
  isStream(result);

/** A stream whose instance must live until it is over. `onEnd` runs once, before the reader hears of the end. */
export class OpenStream {
  private opened: Source | undefined;

  constructor(
    private readonly stream: object,
    private onEnd: (() => unknown) | undefined,
  ) {}

  private get source(): Source {
    return (this.opened ??= sourceOf(this.stream));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** It makes no promise for an item that is ready. */
  next(): Step | Promise<Step> {
    let step;
    try {
      step = this.source.next();
    } catch (error) {
      return this.fail(error);
    }
    return "then" in step ? Promise.resolve(step).then(this.pass, this.fail) : this.pass(step);
  }

  async return(): Promise<Step> {
    try {
      await this.source.return?.();
    } catch (error) {
      return this.fail(error);
    }
    return this.pass({ done: true, value: undefined });
  }

  private readonly pass = (step: Step): Step | Promise<Step> =>
    step.done ? this.end().then(() => step) : step;

  private readonly fail = async (error: unknown): Promise<never> => {
    // The reader needs the first error more.
    await this.end().catch((second: unknown) =>
      console.error("@Destroy failed after a failed stream:", second),
    );
    throw error;
  };

  private async end(): Promise<void> {
    const { onEnd } = this;
    this.onEnd = undefined;
    await onEnd?.();
  }
}
