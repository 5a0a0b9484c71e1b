// One connection to a server: the handshake, then one message at a time.
import { randomBytes } from "node:crypto";
import type { Socket } from "node:net";
import { isFailure, messageOf, type Limits } from "../../../../spi.js";
import { exception, REMOTE, UNMARSHAL } from "../mapping/exceptions.js";
import { pack, utf } from "../serial/bytes.js";
import { Input } from "../serial/input.js";
import { DamagedStream, type JavaObject, type JavaValue } from "../serial/model.js";
import { ObjectReader } from "../serial/reader.js";
import { ObjectWriter } from "../serial/writer.js";
import {
  MAGIC,
  MESSAGE,
  OBJECT,
  OBJECT_ID_SIZE,
  PROTOCOL,
  RETURN,
  send,
  UID_SIZE,
  VERSION,
} from "./protocol.js";

const IDLE_MS = 300_000;
const LINGER_MS = 2000;
/** An answer that says why another was too large must itself get through. */
const NO_LIMITS = { messageSize: Infinity, messageNesting: Infinity };

export interface CallHeader {
  readonly id: Buffer;
  readonly operation: number;
  readonly hash: bigint;
  /** The address at which the caller reached this server. */
  readonly localAddress: string;
}

export type Outcome =
  | { readonly thrown: JavaObject }
  /** It has no descriptor if the method is void. */
  | { readonly descriptor?: string | undefined; readonly value: JavaValue };

export interface Handler {
  readonly parameters: readonly string[];
  /** `reply` resolves when the answer has left. */
  run(args: JavaValue[], reply: (outcome: Outcome) => Promise<void>): Promise<void>;
}

/** Gives an exception for a call that it will not take. */
export type Dispatch = (header: CallHeader) => Handler | JavaObject;

export class Session {
  private readonly input: Input;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly dispatch: Dispatch,
    private readonly limits: Limits,
  ) {
    this.input = new Input(socket, limits);
  }

  /** Never rejects: whatever goes wrong ends this connection alone. */
  async run(): Promise<void> {
    try {
      this.closeAfter(this.limits.timeout);
      let isOpen = await this.handshake();
      while (isOpen) {
        this.closeAfter(IDLE_MS);
        isOpen = (await this.input.hasMore()) && (await this.message());
      }
      // Closing with bytes unread would reset the connection, and lose the last answer.
      this.closeAfter(LINGER_MS);
      this.socket.end();
      await this.input.discard();
    } catch {
      // The peer has gone, or does not speak JRMP, so there is nobody to tell.
    } finally {
      clearTimeout(this.timer);
      this.socket.destroy();
    }
  }

  private closeAfter(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.socket.destroy(), Math.min(ms, 2 ** 31 - 1));
  }

  private async handshake(): Promise<boolean> {
    const { input, socket } = this;
    if ((await input.int()) !== MAGIC || (await input.short()) > VERSION) return false;
    if ((await input.byte()) !== PROTOCOL.stream) {
      await send(socket, Uint8Array.of(PROTOCOL.refused));
      return false;
    }
    const { remoteAddress = "", remotePort = 0 } = socket;
    await send(socket, Uint8Array.of(PROTOCOL.accepted), utf(remoteAddress), pack("I", remotePort));
    // The client's own endpoint, which is of use only to a multiplexed connection.
    await input.utf();
    await input.int();
    return true;
  }

  /** Says whether another can follow. */
  private async message(): Promise<boolean> {
    this.closeAfter(this.limits.timeout);
    this.input.startMessage();
    const kind = await this.input.byte();
    if (kind === MESSAGE.call) return this.call();
    if (kind === MESSAGE.ping) await send(this.socket, Uint8Array.of(MESSAGE.pong));
    else if (kind === MESSAGE.collectorAck) await this.input.take(UID_SIZE);
    else return false;
    return true;
  }

  private async call(): Promise<boolean> {
    const call = await this.readCall().catch((error: unknown) => {
      if (!(error instanceof DamagedStream) && !isFailure(error)) throw error;
      return exception(UNMARSHAL, error.message);
    });
    if ("kind" in call) {
      // Only its method says where a call ends, so nothing after a refused one can be read.
      await this.reply({ thrown: call });
      return false;
    }
    clearTimeout(this.timer);
    await call.handler.run(call.args, (outcome) => this.reply(outcome));
    return true;
  }

  private async readCall(): Promise<JavaObject | { handler: Handler; args: JavaValue[] }> {
    const reader = await ObjectReader.open(this.input);
    const header = await reader.bytes(OBJECT_ID_SIZE + 12);
    const handler = this.dispatch({
      id: header.subarray(0, OBJECT_ID_SIZE),
      operation: header.readInt32BE(OBJECT_ID_SIZE),
      hash: header.readBigInt64BE(OBJECT_ID_SIZE + 4),
      localAddress: this.socket.localAddress ?? "",
    });
    if ("kind" in handler) return handler;
    const args = [];
    for (const descriptor of handler.parameters) args.push(await reader.read(descriptor));
    reader.finish();
    return { handler, args };
  }

  private reply(outcome: Outcome): Promise<void> {
    this.closeAfter(this.limits.timeout);
    try {
      return send(this.socket, encode(outcome, this.limits));
    } catch (error) {
      return send(this.socket, encode({ thrown: exception(REMOTE, messageOf(error)) }, NO_LIMITS));
    }
  }
}

function encode(outcome: Outcome, limits: typeof NO_LIMITS): Buffer {
  const kind = "thrown" in outcome ? RETURN.exception : RETURN.value;
  const writer = new ObjectWriter(MESSAGE.return, limits);
  writer.block(Buffer.concat([Uint8Array.of(kind), randomBytes(UID_SIZE)]));
  if ("thrown" in outcome) writer.write(OBJECT, outcome.thrown);
  else if (outcome.descriptor !== undefined) writer.write(outcome.descriptor, outcome.value);
  return writer.finish();
}
