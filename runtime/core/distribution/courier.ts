import type { NatsConnection } from "@nats-io/transport-node";
import { failure } from "../errors/exceptions.js";
import { FRAME } from "../wire/calls/frames.js";
import { Encoder } from "../wire/codec/encoder.js";
import { Bytes } from "../wire/codec/format.js";
import type { MessageLimits } from "../wire/codec/values.js";
import { HEADER, VERSION } from "./protocol.js";

const SCRATCH = Bytes.allocate(64 * 1024);
/** Messages that are arriving in pieces may hold this many times the largest, together. */
const PARTIAL_MESSAGES = 8;
const PARTIAL_PULSES = 40;

export interface Stamp {
  readonly kind: number;
  readonly depth?: number;
  readonly chain?: number;
  readonly fingerprint?: number;
}

/** A whole message. It is valid until the next one arrives. */
export interface Parcel extends Required<Stamp> {
  readonly bytes: Bytes;
  readonly length: number;
}

interface Partial {
  readonly pieces: Uint8Array[];
  readonly length: number;
  received: number;
  idlePulses: number;
}

/** Throws what the encoder throws. */
export function pack(stamp: Stamp, limits: MessageLimits, write: (encoder: Encoder) => void): Uint8Array {
  const encoder = Encoder.acquire(HEADER, limits);
  try {
    write(encoder);
    const length = encoder.finish();
    const { view, u8 } = encoder.bytes;
    view.setInt32(0, VERSION | (stamp.kind << 8) | ((stamp.depth ?? 0) << 16), true);
    view.setUint32(4, length, true);
    view.setInt32(8, stamp.chain ?? 0, true);
    view.setInt32(12, stamp.fingerprint ?? 0, true);
    return Buffer.from(u8.subarray(0, length));
  } finally {
    encoder.release();
  }
}

const damaged = () => failure("BAD_VALUE", "A message from another node is damaged.");

/** Carries messages of any size over a server that limits its payloads. */
export class Courier {
  private readonly partials = new Map<string, Partial>();
  private held = 0;
  private bulk: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly connection: NatsConnection,
    private readonly largest: number,
  ) {}

  fits(message: Uint8Array): boolean {
    return message.length <= this.maxPayload;
  }

  /** A message that is lost with the connection shows as silence, which the caller is watching for. */
  send(subject: string, message: Uint8Array, reply?: string): void {
    if (this.connection.isClosed()) return;
    if (this.fits(message)) this.connection.publish(subject, message, { reply });
    else this.bulk = this.bulk.then(() => this.sendInPieces(subject, message, reply)).catch(() => undefined);
  }

  /** Undefined while pieces are missing. `key` tells whose they are. Throws for what cannot be read. */
  receive(key: string, data: Uint8Array): Parcel | undefined {
    if (data.length > 0 && data[0] !== VERSION) {
      throw failure(
        "UNREACHABLE",
        `Another node speaks version ${String(data[0])} of the protocol, and this one ${VERSION}. Run the same Pienza on both.`,
      );
    }
    if (data.length < HEADER) throw damaged();
    if (data[1] === FRAME.piece) return this.addPiece(key, data.subarray(HEADER));
    const length = new DataView(data.buffer, data.byteOffset).getUint32(4, true);
    if (length === data.length) return unpack([data], length);
    if (length < data.length) throw damaged();
    if (length > this.largest)
      throw failure(
        "LIMIT_EXCEEDED",
        "A message from another node is too large. Give both the same limits.messageSize.",
      );
    this.drop(key);
    if (this.held + length > this.largest * PARTIAL_MESSAGES)
      throw failure("OVERLOADED", "Too many large messages are arriving at once. Send fewer.");
    this.held += length;
    this.partials.set(key, { pieces: [data], length, received: data.length, idlePulses: 0 });
    return undefined;
  }

  /** Forgets messages whose sender has gone. */
  pulse(): void {
    for (const [key, partial] of this.partials) if (++partial.idlePulses > PARTIAL_PULSES) this.drop(key);
  }

  /** Resolves when all that was sent has reached the server. */
  async flush(): Promise<void> {
    await this.bulk;
    await this.connection.flush();
  }

  private get maxPayload(): number {
    return this.connection.info?.max_payload ?? 2 ** 20;
  }

  private async sendInPieces(subject: string, message: Uint8Array, reply: string | undefined): Promise<void> {
    const header = Buffer.alloc(HEADER);
    header.set([VERSION, FRAME.piece]);
    const size = this.maxPayload - HEADER;
    for (let start = 0; start < message.length; start += size) {
      const piece = message.subarray(start, start + size);
      this.connection.publish(subject, start === 0 ? piece : Buffer.concat([header, piece]), { reply });
      // Paced, since the server drops a client that falls too far behind.
      await this.connection.flush();
    }
  }

  private addPiece(key: string, piece: Uint8Array): Parcel | undefined {
    const partial = this.partials.get(key);
    if (partial === undefined) return undefined;
    partial.pieces.push(piece);
    partial.received += piece.length;
    partial.idlePulses = 0;
    if (partial.received < partial.length && piece.length > 0) return undefined;
    this.drop(key);
    if (partial.received !== partial.length) throw damaged();
    return unpack(partial.pieces, partial.length);
  }

  private drop(key: string): void {
    this.held -= this.partials.get(key)?.length ?? 0;
    this.partials.delete(key);
  }
}

function unpack(pieces: readonly Uint8Array[], length: number): Parcel {
  const bytes = length <= SCRATCH.u8.length ? SCRATCH : Bytes.allocate(length);
  let position = 0;
  for (const piece of pieces) {
    bytes.u8.set(piece, position);
    position += piece.length;
  }
  const { view } = bytes;
  return {
    bytes,
    length,
    kind: view.getUint8(1),
    depth: view.getUint16(2, true),
    chain: view.getInt32(8, true),
    fingerprint: view.getInt32(12, true),
  };
}
