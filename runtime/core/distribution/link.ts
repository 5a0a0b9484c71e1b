import { setImmediate as nextTurn } from "node:timers/promises";
import type { Msg, NatsConnection, Subscription } from "@nats-io/transport-node";
import { messageOf } from "../errors/exceptions.js";
import { explain, refusalIn } from "./server-errors.js";

const RETRY_MS = 1000;
/** An error that keeps coming is logged this often. */
const REPEAT_MS = 60_000;
const MAX_REMEMBERED = 100;
/** After this many pings with no answer and no message, the server is gone. */
const SILENT_PINGS = 2;

const NO_WORD = " The server gave no reason: its own log says if it dropped this node as a slow consumer.";

export interface LinkEvents {
  log(text: string): void;
  /** Runs before each message that arrives. */
  onMessage(): void;
  /** What was published to `subject` went nowhere. */
  onRefusal(subject: string, reason: string): void;
  onConnect(): void;
  /** `reason` is the server's last word, if it had one. */
  onDisconnect(reason: string | undefined): void;
}

interface Interest {
  readonly subscribe: () => Subscription;
  subscription: Subscription;
  refusal: string | undefined;
  retry: NodeJS.Timeout | undefined;
}

/** A node's connection. It reports every error of the server, and asks again for subscriptions that were refused. */
export class Link {
  /** How many messages have arrived. */
  arrivals = 0;
  private readonly interests = new Map<string, Interest>();
  private readonly loggedAt = new Map<string, number>();

  constructor(
    private readonly connection: NatsConnection,
    private readonly events: LinkEvents,
  ) {
    void this.follow();
  }

  get maxPayload(): number {
    return this.connection.info?.max_payload ?? 2 ** 20;
  }

  publish(subject: string, data: Uint8Array, reply?: string): void {
    if (this.connection.isClosed()) return;
    try {
      this.connection.publish(subject, data, { reply });
    } catch (error) {
      const reason = `A message could not be sent: ${messageOf(error)}`;
      this.logOnce(reason);
      this.events.onRefusal(subject, reason);
    }
  }

  /** Resolves when the server has all that was published, and all that it had for this node has arrived. */
  flush(): Promise<void> {
    return this.connection.flush();
  }

  /** Like `flush`, but also waits until the errors that the server sent have been handled. */
  async settle(): Promise<void> {
    await this.flush();
    await nextTurn();
  }

  subscribe(subject: string, receive: (message: Msg) => void, queue?: string): void {
    const callback = (error: Error | null, message: Msg) => {
      // An error comes as a status too.
      if (error) return;
      this.arrivals++;
      this.events.onMessage();
      receive(message);
    };
    const subscribe = () => this.connection.subscribe(subject, { queue, callback });
    this.interests.set(subject, {
      subscribe,
      subscription: subscribe(),
      refusal: undefined,
      retry: undefined,
    });
  }

  /** Why the server refuses the subscription, if it does. */
  refusalOf(subject: string): string | undefined {
    return this.interests.get(subject)?.refusal;
  }

  unsubscribe(subject: string): void {
    this.forget(subject)?.unsubscribe();
  }

  /** Unsubscribes, but takes what the server has sent already. */
  async drain(subject: string): Promise<void> {
    await this.forget(subject)?.drain();
  }

  async close(): Promise<void> {
    for (const subject of this.interests.keys()) this.forget(subject);
    await this.connection.close();
  }

  private forget(subject: string): Subscription | undefined {
    const interest = this.interests.get(subject);
    this.interests.delete(subject);
    clearTimeout(interest?.retry);
    return interest?.subscription;
  }

  private async follow(): Promise<void> {
    const { connection, events } = this;
    let lastWord: string | undefined;
    let arrivals = 0;
    let silentPings = 0;
    for await (const status of connection.status()) {
      if (status.type === "error") {
        this.refused(status.error);
        if (refusalIn(status.error) === undefined) lastWord = explain(status.error);
      } else if (status.type === "ping") {
        // On a slow link the answer waits behind messages, which show just as well that the server lives.
        silentPings = status.pendingPings > 1 && arrivals === this.arrivals ? silentPings + 1 : 0;
        arrivals = this.arrivals;
        if (silentPings === SILENT_PINGS) connection.reconnect().catch(() => undefined);
      } else if (status.type === "disconnect") {
        events.onDisconnect(lastWord);
        events.log(`The connection was lost. Reconnecting.${lastWord ? "" : NO_WORD}`);
      } else if (status.type === "reconnect") {
        lastWord = undefined;
        events.onConnect();
        events.log("Connected again.");
      }
    }
  }

  private refused(error: Error): void {
    const reason = explain(error);
    this.logOnce(reason);
    const refusal = refusalIn(error);
    if (refusal?.operation === "publish") this.events.onRefusal(refusal.subject, reason);
    const interest = refusal?.operation === "subscription" && this.interests.get(refusal.subject);
    if (!interest) return;
    interest.refusal = reason;
    interest.subscription.unsubscribe();
    this.retryLater(interest);
    this.events.onRefusal(refusal.subject, reason);
  }

  private retryLater(interest: Interest): void {
    clearTimeout(interest.retry);
    const retry = (interest.retry = setTimeout(() => {
      interest.subscription.unsubscribe();
      interest.subscription = interest.subscribe();
      const accepted = () => {
        if (interest.retry !== retry) return;
        interest.refusal = undefined;
        this.loggedAt.clear();
        this.events.log(
          `The server allows the subscription to "${interest.subscription.getSubject()}" again.`,
        );
      };
      this.settle().then(accepted, () => this.connection.isClosed() || this.retryLater(interest));
    }, RETRY_MS).unref());
  }

  private logOnce(text: string): void {
    // Each reply has a subject of its own, which ends in a number.
    const key = text.replace(/\.\d+"/, "");
    const at = performance.now();
    if (at - (this.loggedAt.get(key) ?? -Infinity) < REPEAT_MS) return;
    if (this.loggedAt.size >= MAX_REMEMBERED) this.loggedAt.clear();
    this.loggedAt.set(key, at);
    this.events.log(text);
  }
}
