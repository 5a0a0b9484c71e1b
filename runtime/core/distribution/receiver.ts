import type { Msg } from "@nats-io/transport-node";
import { failure } from "../errors/exceptions.js";
import { FRAME } from "../wire/calls/frames.js";
import type { Link } from "./link.js";
import { packNote, unpack, type Parcel } from "./parcels.js";
import { HEADER, PATIENCE_PULSES, SILENT_PULSES, VERSION } from "./protocol.js";

/** Messages that are arriving in pieces may hold this many times the largest, together. */
const PARTIAL_MESSAGES = 8;

interface Partial {
  readonly reply: string | undefined;
  readonly pieces: Uint8Array[];
  readonly length: number;
  received: number;
  idlePulses: number;
}

const damaged = () => failure("BAD_VALUE", "A message from another node is damaged.");

/** Puts together the messages that arrive in pieces. Each node sends one such at a time. */
export class Receiver {
  private readonly partials = new Map<string, Partial>();
  private held = 0;

  constructor(
    private readonly link: Link,
    private readonly largest: number,
  ) {}

  get isReceiving(): boolean {
    return [...this.partials.values()].some(({ idlePulses }) => idlePulses <= SILENT_PULSES);
  }

  /** Undefined while pieces are missing. Throws for what cannot be read. */
  receive({ data, reply }: Msg): Parcel | undefined {
    if (data.length > 0 && data[0] !== VERSION) {
      throw failure(
        "UNREACHABLE",
        `Another node speaks version ${String(data[0])} of the protocol, and this one ${VERSION}. Run the same Pienza on both.`,
      );
    }
    if (data.length < HEADER) throw damaged();
    if (data[1] === FRAME.piece) return this.addPiece(reply, data.subarray(HEADER));
    const length = new DataView(data.buffer, data.byteOffset).getUint32(4, true);
    if (length === data.length) return unpack([data], length);
    if (length < data.length) throw damaged();
    if (length > this.largest)
      throw failure(
        "LIMIT_EXCEEDED",
        "A message from another node is too large. Give both the same limits.messageSize.",
      );
    const key = senderOf(reply);
    this.drop(key);
    if (this.held + length > this.largest * PARTIAL_MESSAGES)
      throw failure("OVERLOADED", "Too many large messages are arriving at once. Send fewer.");
    this.held += length;
    this.partials.set(key, { reply, pieces: [data], length, received: data.length, idlePulses: 0 });
    this.sendReceipt(reply);
    return undefined;
  }

  /** Forgets messages whose sender has gone. */
  pulse(): void {
    for (const [key, partial] of this.partials) if (++partial.idlePulses > PATIENCE_PULSES) this.drop(key);
  }

  private sendReceipt(reply: string | undefined): void {
    if (reply) this.link.publish(reply, packNote(FRAME.receipt));
  }

  private addPiece(reply: string | undefined, piece: Uint8Array): Parcel | undefined {
    const key = senderOf(reply);
    const partial = this.partials.get(key);
    if (partial === undefined || partial.reply !== reply) return undefined;
    this.sendReceipt(reply);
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

/** The subject for receipts names the sender, and ends with a call's id. */
const senderOf = (reply = "") => reply.slice(0, reply.lastIndexOf("."));
