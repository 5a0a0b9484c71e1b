// Calls over JRMP. A connection carries one call at a time, and is kept for the next.
import { connect, type Socket } from "node:net";
import { failure, messageOf, type MessageLimits } from "../../../../spi.js";
import { pack, utf } from "../serial/bytes.js";
import { Input } from "../serial/input.js";
import { DamagedStream, isObject, type JavaObject, type JavaValue } from "../serial/model.js";
import { ObjectReader } from "../serial/reader.js";
import { ObjectWriter } from "../serial/writer.js";
import {
  authority,
  MAGIC,
  MESSAGE,
  OBJECT,
  PROTOCOL,
  RETURN,
  send,
  UID_SIZE,
  VERSION,
  type Endpoint,
  type Stub,
} from "./protocol.js";

/** Each is a thread in the JVM. */
const MAX_CALLS = 64;
const IDLE_MS = 15_000;
const PING_AFTER_MS = 1000;

/** The call did not leave, so it is safe to make again. */
export class NotSent extends Error {}

export interface Request {
  readonly operation: number;
  readonly hash: bigint;
  readonly args: readonly (readonly [descriptor: string, value: JavaValue])[];
  /** Absent if the method is void. */
  readonly result?: string | undefined;
}

export interface Answer {
  readonly value: JavaValue;
  readonly thrown?: JavaObject | undefined;
  /** Names the answer in `acknowledge`. */
  readonly uid: Buffer;
}

interface Line {
  readonly address: string;
  readonly socket: Socket;
  readonly input: Input;
  idleSince?: number | undefined;
}

export class RmiClient {
  private readonly lines = new Set<Line>();
  private readonly waiting = new Set<() => void>();
  private calls = 0;
  private isClosed = false;

  constructor(private readonly limits: MessageLimits) {}

  async call(stub: Stub, { operation, hash, args, result }: Request, signal: AbortSignal): Promise<Answer> {
    const writer = new ObjectWriter(MESSAGE.call, this.limits);
    writer.block(Buffer.concat([stub.id, pack("IJ", operation, hash)]));
    for (const [descriptor, value] of args) writer.write(descriptor, value);
    return this.withLine(stub, signal, async ({ socket, input }) => {
      // A peer that refuses a call may answer before it has all of it.
      socket.write(writer.finish());
      input.startMessage();
      if ((await input.byte()) !== MESSAGE.return) throw new DamagedStream("Its answer is not JRMP.");
      const reader = await ObjectReader.open(input);
      const header = await reader.bytes(1 + UID_SIZE);
      const uid = header.subarray(1);
      if (header[0] === RETURN.value) {
        const value = result === undefined ? null : await reader.read(result);
        reader.finish();
        return { uid, value };
      }
      const thrown = header[0] === RETURN.exception ? await reader.read(OBJECT) : null;
      if (!isObject(thrown)) throw new DamagedStream("Its answer is neither a result nor an exception.");
      // The peer may have left arguments unread, and would take them for the next message.
      if (thrown.type.name.startsWith("java.rmi.")) socket.destroy();
      return { uid, value: null, thrown };
    });
  }

  /** Lets the peer stop holding the remote objects of an answer for us. */
  acknowledge(endpoint: Endpoint, uid: Buffer, signal: AbortSignal): Promise<void> {
    return this.withLine(endpoint, signal, ({ socket }) =>
      send(socket, Uint8Array.of(MESSAGE.collectorAck), uid),
    );
  }

  close(): void {
    this.isClosed = true;
    for (const { socket } of this.lines) socket.destroy();
  }

  private async withLine<Result>(
    endpoint: Endpoint,
    signal: AbortSignal,
    use: (line: Line) => Promise<Result>,
  ): Promise<Result> {
    await this.takeTurn(signal);
    let line: Line | undefined;
    const abandon = () => line?.socket.destroy();
    signal.addEventListener("abort", abandon);
    try {
      do {
        signal.throwIfAborted();
        if (this.isClosed) throw failure("CLOSED", "The reference has closed.");
        line = this.idleLine(endpoint) ?? this.open(endpoint);
      } while (!(await this.ready(line)));
      const result = await use(line);
      this.rest(line);
      return result;
    } catch (error) {
      abandon();
      throw error;
    } finally {
      signal.removeEventListener("abort", abandon);
      const [next] = this.waiting;
      if (next) next();
      else this.calls--;
    }
  }

  private async takeTurn(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.calls < MAX_CALLS) {
      this.calls++;
      return;
    }
    await new Promise<void>((resolve, reject) => {
      const start = () => {
        this.waiting.delete(start);
        signal.removeEventListener("abort", giveUp);
        resolve();
      };
      const giveUp = () => {
        this.waiting.delete(start);
        reject(new Error("The call ended as it waited for a connection."));
      };
      this.waiting.add(start);
      signal.addEventListener("abort", giveUp, { once: true });
    });
  }

  private idleLine(endpoint: Endpoint): Line | undefined {
    const address = authority(endpoint);
    return [...this.lines].findLast(
      (line) => line.address === address && line.idleSince !== undefined && !line.socket.destroyed,
    );
  }

  private open(endpoint: Endpoint): Line {
    const socket = connect({ host: endpoint.host, port: endpoint.port, noDelay: true });
    const line = { address: authority(endpoint), socket, input: new Input(socket, this.limits) };
    const destroy = () => socket.destroy();
    socket.on("error", destroy).on("timeout", destroy);
    socket.on("close", () => this.lines.delete(line));
    this.lines.add(line);
    return line;
  }

  /** False for a kept connection that has died. */
  private async ready(line: Line): Promise<boolean> {
    const { socket, input, idleSince } = line;
    line.idleSince = undefined;
    socket.setTimeout(0);
    input.startMessage();
    if (idleSince === undefined) return this.handshake(line).then(() => true);
    if (performance.now() - idleSince < PING_AFTER_MS) return true;
    socket.write(Uint8Array.of(MESSAGE.ping));
    if ((await input.byte().catch(() => undefined)) === MESSAGE.pong) return true;
    socket.destroy();
    return false;
  }

  private async handshake({ socket, input }: Line): Promise<void> {
    try {
      socket.write(pack("ISB", MAGIC, VERSION, PROTOCOL.stream));
      if ((await input.byte()) !== PROTOCOL.accepted) throw new DamagedStream("It does not speak JRMP.");
      const seenAs = await input.utf();
      await input.int();
      await send(socket, utf(seenAs), pack("I", 0));
    } catch (error) {
      throw new NotSent(messageOf(error));
    }
  }

  private rest(line: Line): void {
    line.idleSince = performance.now();
    line.socket.setTimeout(IDLE_MS);
    // A server never speaks first, so whatever comes while it rests is the end.
    const wake = () => line.idleSince !== undefined && line.socket.destroy();
    line.input.hasMore().then(wake, wake);
  }
}
