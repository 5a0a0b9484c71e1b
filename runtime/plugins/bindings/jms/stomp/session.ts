import { Client, StompHeaders, type IFrame, type IMessage } from "@stomp/stompjs";
import { failure, messageOf, type Limits } from "../../../../spi.js";
import type { Broker } from "./broker.js";
import { StompSocket } from "./socket.js";

export type FrameHeaders = Readonly<Record<string, string | undefined>>;

/** A TextMessage or a BytesMessage. */
export interface Message {
  readonly headers: FrameHeaders;
  readonly body: Uint8Array;
  readonly isText: boolean;
}

/** Settling does nothing once the session has ended, as the broker then delivers the message again. */
export interface Delivery extends Message {
  ack(): void;
  /** Has the broker treat it as poison. */
  nack(): void;
}

/** Marks a message that may have had a body which STOMP cannot carry. No JMS property can have this name. */
export const BODILESS = "pienza-bodiless";
/** The property by which a Java sender says that its message is a TextMessage, and empty. */
export const EMPTY_TEXT = "pienzaEmptyText";

const HEARTBEAT = 10_000;
const CONNECT_TIMEOUT = 15_000;
const DISCONNECT_TIMEOUT = 2000;

function present(headers: FrameHeaders): StompHeaders {
  const result = new StompHeaders();
  for (const [name, value] of Object.entries(headers)) if (value !== undefined) result[name] = value;
  return result;
}

const restored = (headers: StompHeaders): Record<string, string> =>
  Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [decodeURIComponent(name), decodeURIComponent(value)]),
  );

/** The broker gives every kind of message but text and bytes the very frame that an empty TextMessage has. */
function messageIn(frame: IMessage): Message {
  const headers = restored(frame.headers);
  const body = frame.binaryBody;
  // The broker keeps both headers of a STOMP client's text as properties.
  const isText = headers["content-length"] === undefined || headers["amq-msg-type"] === "text";
  // A STOMP client can send only text and bytes, and its messages are those of session -1.
  const isFromStomp = /:-1:\d+:\d+$/.test(headers["message-id"] ?? "") && !("transformation" in headers);
  if (isText && body.length === 0 && !isFromStomp && headers[EMPTY_TEXT] !== "true")
    headers[BODILESS] = "true";
  return { headers, body, isText };
}

/** One connection to the broker, which is never opened again. */
export class Session {
  /** The broker's name for the connection. */
  id = "";
  /** Resolves, with the reason, when the connection is gone. */
  readonly ended: Promise<Error>;
  readonly opened: Promise<void>;
  private readonly client: Client;
  private readonly socket: StompSocket;
  private readonly awaited = new Map<string, (error: Error) => void>();
  private reason: string | undefined;
  private receipts = 0;
  private sent = 0;

  constructor(
    private readonly broker: Broker,
    limits: Limits,
  ) {
    this.socket = new StompSocket(broker, limits.messageSize);
    const client = (this.client = new Client());
    client.webSocketFactory = () => this.socket;
    client.connectHeaders = present({ host: broker.host, ...broker.credentials });
    client.reconnectDelay = 0;
    client.heartbeatIncoming = client.heartbeatOutgoing = HEARTBEAT;
    client.onStompError = (frame) => this.refused(frame);
    client.onWebSocketError = (error) => (this.reason ??= messageOf(error) || "the connection failed");
    const timer = setTimeout(() => this.abort("it does not answer STOMP"), CONNECT_TIMEOUT);
    this.ended = new Promise((resolve) => {
      client.onWebSocketClose = () => {
        clearTimeout(timer);
        for (const reject of this.awaited.values()) reject(this.lost());
        resolve(this.lost());
      };
    });
    this.opened = new Promise((resolve, reject) => {
      client.onConnect = ({ headers }) => {
        clearTimeout(timer);
        this.id = restored(headers).session ?? "";
        resolve();
      };
      void this.ended.then(reject);
    });
    client.activate();
  }

  get isOpen(): boolean {
    return this.client.connected;
  }

  /** STOMP never tells a sender its JMSMessageID, but ActiveMQ counts the messages of each connection. */
  get nextMessageId(): string {
    return `${this.id}:-1:1:${this.sent + 1}`;
  }

  /** What other connections call the first temporary queue that this one uses. */
  get firstTemporaryQueue(): string {
    return `${this.id}:1`;
  }

  /** Resolves once the broker has the message. */
  send(destination: string, { headers, body, isText }: Message): Promise<void> {
    return this.confirmed((receipt) => {
      this.client.publish({
        destination,
        headers: present({ ...headers, receipt, "amq-msg-type": isText ? "text" : undefined }),
        binaryBody: body,
      });
      this.sent++;
    });
  }

  subscribe(
    destination: string,
    headers: FrameHeaders,
    receive: (delivery: Delivery) => void,
  ): Promise<void> {
    const deliver = (message: IMessage) =>
      receive({
        ...messageIn(message),
        ack: () => message.ack(),
        nack: () => message.nack(),
      });
    return this.confirmed((receipt) =>
      this.client.subscribe(destination, deliver, present({ ...headers, receipt })),
    );
  }

  /** Says goodbye first, so that the broker has seen every acknowledgement. */
  async close(): Promise<void> {
    const timer = setTimeout(() => this.socket.close(), this.isOpen ? DISCONNECT_TIMEOUT : 0);
    void this.client.deactivate();
    await this.ended;
    clearTimeout(timer);
  }

  private confirmed(transmit: (receipt: string) => unknown): Promise<void> {
    if (!this.isOpen) return Promise.reject(this.lost());
    const receipt = String(++this.receipts);
    return new Promise<void>((resolve, reject) => {
      this.awaited.set(receipt, reject);
      this.client.watchForReceipt(receipt, () => resolve());
      transmit(receipt);
    }).finally(() => this.awaited.delete(receipt));
  }

  private refused({ headers }: IFrame): void {
    const reason = restored(headers).message ?? "it gave no reason";
    const reject = this.awaited.get(headers["receipt-id"] ?? "");
    if (reject) reject(failure("UNREACHABLE", `The JMS broker at ${this.broker.url} refused: ${reason}`));
    else this.abort(reason);
  }

  private abort(reason: string): void {
    this.reason ??= reason;
    this.socket.close();
  }

  private lost(): Error {
    const reason = (this.reason ?? "the connection closed").replace(/\.$/, "");
    return failure("UNREACHABLE", `The JMS broker at ${this.broker.url} cannot be used: ${reason}.`);
  }
}
