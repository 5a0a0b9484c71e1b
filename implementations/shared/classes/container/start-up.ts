import type { Headers } from "../../../../runtime/spi.js";
import type { ProgramCall, ProgramHost } from "../../javascript/program.js";
import { randomId } from "./random-id.js";

/** How long one instance's start-up waits for another's that may be waiting for it. */
const PATIENCE_MS = 1000;

/**
 * Keeps cycles from hanging. A call that an instance makes as it starts carries the component's token,
 * and so do all that it leads to: one that arrives with the token must not wait for that instance.
 */
export class StartUps {
  private readonly tokens = [randomId()];
  /** The calls for which an instance is starting, and how many instances each. */
  private readonly causes = new Map<ProgramCall | undefined, number>();
  private callsOut = 0;

  constructor(private readonly host: ProgramHost) {}

  /** Gives a function that says when the instance has started, or failed to. */
  begin(): () => void {
    const cause = this.host.currentCall;
    this.causes.set(cause, (this.causes.get(cause) ?? 0) + 1);
    return () => {
      const left = (this.causes.get(cause) ?? 1) - 1;
      if (left === 0) this.causes.delete(cause);
      else this.causes.set(cause, left);
    };
  }

  get isCallerStarting(): boolean {
    return this.causes.size > 0 && this.causes.has(this.host.currentCall);
  }

  /** Makes a call on behalf of an instance that is starting. */
  async call(send: (headers: Headers) => Promise<unknown>): Promise<unknown> {
    this.callsOut++;
    try {
      return await send({ awaitedBy: this.tokens });
    } finally {
      this.callsOut--;
    }
  }

  /** For a call whose instance is not ready. */
  refuseIfCircular(call: ProgramCall | undefined): void {
    // Work that such a call left running keeps the token after nobody waits for it.
    if (this.callsOut === 0) return;
    if (call?.headers?.awaitedBy?.includes(this.tokens[0] as string)) throw this.host.stillConstructing();
  }

  /** Two start-ups that began apart may each wait for the other, and then neither sees its own token. */
  wait(starting: Promise<unknown>, call: ProgramCall): Promise<unknown> {
    this.refuseIfCircular(call);
    if (call.headers?.awaitedBy === undefined || !this.host.mayBeReentered) return starting;
    return new Promise((resolve, reject) => {
      const timer = setInterval(() => {
        if (this.callsOut === 0) return;
        clearInterval(timer);
        reject(this.host.stillConstructing());
      }, PATIENCE_MS);
      void starting.then(resolve, reject).finally(() => clearInterval(timer));
    });
  }
}
