// An untrusted component may ask for much and read slowly, or never. Its large replies are counted from when
// they are written until it has taken them: by its own thread, and by each thread that answers it.
import { failure, type ServiceRuntimeException } from "../../errors/exceptions.js";
import { MiB, type ComponentLimits } from "../../limits/limits.js";
import { SIZE } from "../../limits/quantity.js";

/** Smaller replies are bounded well enough by their number. */
export const LARGE_REPLY = 4096;
const LEAST_LIMIT = 16 * MiB;

/** Names the component that is charged for a call's reply. */
export interface Payer {
  readonly id: number;
  /** Of the bytes that it has not taken. */
  readonly limit: number;
}

/** The thread that wrote a reply. */
export interface Creditor {
  credit(payer: number, size: number): void;
}

export function tooManyReplies({ limit }: Payer): ServiceRuntimeException {
  return failure(
    "OVERLOADED",
    `The call ran, but its reply was dropped, because its caller has over ${SIZE.format(limit)} of replies that it has not read. ` +
      "Await some calls before making more, or raise the caller's memory.",
  );
}

/** The caller's side. */
export class ReplyAccount implements Payer {
  readonly limit: number;
  /** Of the replies from its own thread. */
  private localSize = 0;
  private release: (() => void) | undefined;

  constructor(
    readonly id: number,
    { memory, messageSize }: ComponentLimits,
  ) {
    this.limit = Math.max(memory, messageSize, LEAST_LIMIT);
  }

  get isFull(): boolean {
    return this.localSize > this.limit;
  }

  /** Runs `handOver`, after which the reply counts as taken, unless it was kept. Without `from`, it is from this thread. */
  receive(size: number, from: Creditor | undefined, handOver: () => void): void {
    if (from === undefined) this.localSize += size;
    this.release = () => (from ? from.credit(this.id, size) : void (this.localSize -= size));
    handOver();
    this.keep()?.();
  }

  /** Keeps the reply that is being handed over on the account, if it is large. Call the result once it is taken. */
  keep(): (() => void) | undefined {
    const { release } = this;
    this.release = undefined;
    return release;
  }
}
