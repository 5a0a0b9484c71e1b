import { setTimeout as sleep } from "node:timers/promises";
import { failure, messageOf, type OutgoingCall, type StartContext } from "../../../../spi.js";
import { unusable, type Broker } from "./broker.js";
import { Session } from "./session.js";

const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 2000;
const POLL = 50;

/** A binding's connection to its broker, opened again whenever it is lost. */
export class Link {
  private readonly closing = new AbortController();
  private newest: Session | undefined;
  private ready: Session | undefined;

  constructor(
    private readonly broker: Broker,
    private readonly context: StartContext,
    /** Makes the subscriptions of each new session. */
    private readonly prepare: (session: Session) => Promise<void> | undefined,
  ) {}

  async open(): Promise<void> {
    try {
      void this.keep(await this.connect());
    } catch (error) {
      throw unusable(messageOf(error), "Check the broker, jmsUrl, jmsUser, jmsPassword, and any selector.");
    }
  }

  /** Waits for a lost connection to come back, while the call has time. */
  async sessionFor({ timeLeft, signal }: OutgoingCall): Promise<Session> {
    const deadline = performance.now() + timeLeft * 0.9 - POLL;
    while (!this.ready?.isOpen) {
      if (signal.aborted || performance.now() > deadline)
        throw failure("UNREACHABLE", `The JMS broker at ${this.broker.url} cannot be reached.`);
      await sleep(POLL);
    }
    return this.ready;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.newest?.close();
  }

  private async connect(): Promise<Session> {
    const session = (this.newest = new Session(this.broker, this.context.limits));
    try {
      await session.opened;
      await this.prepare(session);
    } catch (error) {
      await session.close();
      throw error;
    }
    return (this.ready = session);
  }

  private async keep(first: Session): Promise<void> {
    for (let session: Session | undefined = first; session; session = await this.reconnect()) {
      const { message } = await session.ended;
      if (!this.closing.signal.aborted) this.context.log(`${message} Connecting again.`);
    }
  }

  /** Undefined once the link is closed. */
  private async reconnect(): Promise<Session | undefined> {
    const { signal } = this.closing;
    for (let pause = FIRST_PAUSE; !signal.aborted; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      const session = await sleep(pause, undefined, { signal })
        .then(() => this.connect())
        .catch(() => undefined);
      if (session === undefined) continue;
      this.context.log(`The JMS broker at ${this.broker.url} is back.`);
      return session;
    }
    return undefined;
  }
}
