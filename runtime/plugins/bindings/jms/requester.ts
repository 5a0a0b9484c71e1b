import { failure, traceHeaders, type OutgoingCall } from "../../../spi.js";
import { stamped, type Presets } from "./headers.js";
import { CONVERSATION } from "./names.js";
import type { Payloads } from "./payloads.js";
import type { Settings } from "./settings.js";
import type { Link } from "./stomp/link.js";
import type { FrameHeaders, Message, Session } from "./stomp/session.js";

/** Where the replies of one session arrive. */
interface Inbox {
  readonly session: Session;
  readonly destination: string;
  readonly ready: Promise<void>;
  /** By the correlation id that each expects. */
  readonly waiting: Map<string, (reply: Message | Error) => void>;
}

export interface Route {
  readonly destination: string;
  readonly headers: (session: Session) => FrameHeaders;
}

const literal = (text: string) => `'${text.replaceAll("'", "''")}'`;

/** Sends calls, and waits for their replies. */
export class Requester {
  private inbox: Inbox | undefined;
  private inboxes = 0;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly link: Link,
    private readonly settings: Settings,
    private readonly payloads: Payloads,
  ) {}

  async call(call: OutgoingCall, route: Route): Promise<unknown> {
    const { settings, payloads } = this;
    const operation = payloads.operationNamed(call.operation, "reference");
    const own = settings.operations.get(operation.name);
    const presets: Presets = { persistent: "true", priority: "4", ...settings.headers, ...own?.headers };
    const message = payloads.writeRequest(operation, call.args);
    const context = {
      ...traceHeaders(),
      [settings.operationProperty]: presets[settings.operationProperty] ?? own?.nativeName ?? operation.name,
      [CONVERSATION]: call.headers?.conversation,
    };
    const send = (session: Session, extra: FrameHeaders) =>
      session.send(route.destination, {
        ...message,
        headers: { ...stamped(presets), ...context, ...route.headers(session), ...extra },
      });
    const { response } = operation;
    if (response === undefined) return send(await this.link.sessionFor(call), {});

    const { correlation } = settings;
    const fixedId = correlation === "correlationID" ? presets["correlation-id"] : undefined;
    const exchange = () => this.exchange(call, send, correlation === "none" ? "" : fixedId);
    if (correlation !== "none" && fixedId === undefined)
      return payloads.readResponse(operation, response, await exchange());
    // Nothing tells these replies apart, so the calls take turns.
    const reply = this.turn.then(exchange);
    this.turn = reply.catch(() => undefined);
    return payloads.readResponse(operation, response, await reply);
  }

  private async exchange(
    call: OutgoingCall,
    send: (session: Session, extra: FrameHeaders) => Promise<void>,
    fixedId: string | undefined,
  ): Promise<Message> {
    const { signal } = call;
    const session = await this.link.sessionFor(call);
    const inbox = this.inbox?.session === session ? this.inbox : (this.inbox = this.openInbox(session));
    await inbox.ready.catch((error: unknown) => {
      if (this.inbox === inbox) this.inbox = undefined;
      throw error;
    });
    signal.throwIfAborted();
    const id = fixedId ?? session.nextMessageId;
    const giveUp = () => {
      // A late reply must not pass for that of the next call.
      if (fixedId !== undefined && this.settings.responseDestination === undefined) this.inbox = undefined;
      inbox.waiting.get(id)?.(failure("TIMEOUT", `No reply to ${call.operation} came in time.`));
    };
    signal.addEventListener("abort", giveUp);
    try {
      return await new Promise<Message>((resolve, reject) => {
        inbox.waiting.set(id, (reply) => (reply instanceof Error ? reject(reply) : resolve(reply)));
        const correlated = this.settings.correlation === "correlationID" && { "correlation-id": id };
        send(session, { "reply-to": inbox.destination, ...correlated }).catch(reject);
      });
    } finally {
      signal.removeEventListener("abort", giveUp);
      inbox.waiting.delete(id);
    }
  }

  private openInbox(session: Session): Inbox {
    const { responseDestination, correlation } = this.settings;
    const destination = responseDestination ?? `/temp-queue/replies-${++this.inboxes}`;
    const waiting: Inbox["waiting"] = new Map();
    const selector = responseDestination && correlation !== "none" ? this.selectorFor(session) : undefined;
    const ready = session.subscribe(destination, { selector }, (reply) =>
      waiting.get(correlation === "none" ? "" : (reply.headers["correlation-id"] ?? ""))?.(reply),
    );
    void session.ended.then((error) => waiting.forEach((settle) => settle(error)));
    return { session, destination, ready, waiting };
  }

  /** Leaves the replies of other clients on a shared destination. */
  private selectorFor({ id }: Session): string {
    const { correlation, headers, operations } = this.settings;
    const presets = correlation === "correlationID" ? [{ headers }, ...operations.values()] : [];
    const fixed = presets.flatMap((each) => each.headers["correlation-id"] ?? []);
    return [`LIKE ${literal(`${id}:%`)}`, ...fixed.map((each) => `= ${literal(each)}`)]
      .map((test) => `JMSCorrelationID ${test}`)
      .join(" OR ");
  }
}
