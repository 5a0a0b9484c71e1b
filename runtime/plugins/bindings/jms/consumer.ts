import { setTimeout as sleep } from "node:timers/promises";
import {
  continueTrace,
  isFailure,
  messageOf,
  ServiceUnavailableException,
  type StartContext,
} from "../../../spi.js";
import { publicError } from "../../shared/public-error.js";
import type { PortOperation } from "../../shared/soap/port.js";
import { Attempts } from "./attempts.js";
import { deadLetter } from "./dead-letter.js";
import { stamped } from "./headers.js";
import type { Payloads } from "./payloads.js";
import type { Settings } from "./settings.js";
import type { Delivery, FrameHeaders, Message, Session } from "./stomp/session.js";
import { Turns } from "./turns.js";

export type Dispatch = (operation: PortOperation, args: unknown[], headers: FrameHeaders) => Promise<unknown>;

interface Outcome {
  readonly reply?: Message | undefined;
  /** Why the message is a dead letter. */
  readonly rejection?: string | undefined;
}

const isSendersFault = (error: unknown) =>
  isFailure(error) &&
  (error.code === "NO_SUCH_OPERATION" || (error.code === "BAD_VALUE" && !!error.path?.startsWith("args")));

/** Turns the messages of one destination into calls, and acknowledges each when its call has finished. */
export class Consumer {
  private readonly running = new Set<Promise<void>>();
  private readonly turns = new Turns();
  private isDraining = false;

  constructor(
    private readonly settings: Settings,
    private readonly payloads: Payloads,
    private readonly dispatch: Dispatch,
    private readonly context: StartContext,
  ) {}

  listen(session: Session, destination: string, prefetch: number): Promise<void> {
    const { selector } = this.settings;
    const headers = { ack: "client-individual", "activemq.prefetchSize": String(prefetch), selector };
    return session.subscribe(destination, headers, (delivery) => {
      // Unsubscribing would take back those in progress too. This one returns to its queue on closing.
      if (this.isDraining) return;
      const task = this.handle(session, delivery)
        .catch((error: unknown) => this.context.log(`A message stays with the broker: ${messageOf(error)}`))
        .finally(() => this.running.delete(task));
      this.running.add(task);
    });
  }

  async drain(): Promise<void> {
    this.isDraining = true;
    await Promise.all(this.running);
  }

  private async handle(session: Session, delivery: Delivery): Promise<void> {
    const replyTo = delivery.headers["reply-to"] ?? this.settings.responseDestination;
    const outcome = await this.process(session, delivery, replyTo !== undefined);
    if (outcome === undefined) return;
    const { reply, rejection } = outcome;
    if (reply && replyTo !== undefined) {
      const headers = { ...this.replyHeaders(delivery), ...reply.headers };
      // The requester may be gone, with its temporary queue.
      await session
        .send(replyTo, { ...reply, headers })
        .catch((error: unknown) => this.context.log(`A reply was not sent: ${messageOf(error)}`));
    }
    if (rejection === undefined) {
      delivery.ack();
      return;
    }
    await deadLetter(session, delivery, rejection);
    this.context.log(`The message ${delivery.headers["message-id"]} is a dead letter: ${rejection}`);
  }

  /** Undefined if the message should be left for the broker to deliver again. */
  private async process(
    session: Session,
    delivery: Delivery,
    canReply: boolean,
  ): Promise<Outcome | undefined> {
    const isWanted = () => !this.isDraining && session.isOpen;
    const attempts = new Attempts(this.turns);
    let operation: PortOperation | undefined;
    try {
      for (;;) {
        let isRead = false;
        try {
          const request = this.payloads.openRequest(delivery);
          const chosen = (operation = request.operation);
          const args = request.readArguments();
          isRead = true;
          await attempts.begin();
          if (!isWanted()) return undefined;
          const result = await continueTrace(delivery.headers, () =>
            this.dispatch(chosen, args, delivery.headers),
          );
          if (!canReply || !chosen.response) return {};
          return { reply: this.payloads.writeResponse(chosen, chosen.response, result, delivery) };
        } catch (error) {
          const isHeard = canReply && (operation === undefined || operation.response !== undefined);
          const fault = () =>
            isHeard
              ? this.payloads.writeFault(operation, publicError(error, this.context.log), delivery)
              : undefined;
          if (!isRead || isSendersFault(error)) return { reply: fault(), rejection: messageOf(error) };
          const { isOwn, pause } = attempts.fail(error);
          if (isHeard && isOwn && !(error instanceof ServiceUnavailableException)) return { reply: fault() };
          if (pause === undefined) return { reply: fault(), rejection: messageOf(error) };
          await sleep(pause);
          if (!isWanted()) return undefined;
        }
      }
    } finally {
      attempts.end();
    }
  }

  private replyHeaders({ headers }: Delivery): FrameHeaders {
    const { correlation, responseHeaders } = this.settings;
    const source = { messageID: "message-id", correlationID: "correlation-id", none: undefined }[correlation];
    return {
      persistent: headers.persistent ?? "false",
      priority: headers.priority,
      ...stamped(responseHeaders),
      ...(source && { "correlation-id": headers[source] }),
    };
  }
}
