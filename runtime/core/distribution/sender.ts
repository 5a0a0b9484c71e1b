import { FRAME } from "../wire/calls/frames.js";
import type { Link } from "./link.js";
import type { Outbox } from "./outbox.js";
import { HEADER, PATIENCE_PULSES, VERSION } from "./protocol.js";

const PIECE = 64 * 1024;
/** Bytes that may be on their way to one node. The server drops a client that falls too far behind. */
const WINDOW = 8 * PIECE;
const PIECE_HEADER = Buffer.alloc(HEADER).fill(VERSION, 0, 1).fill(FRAME.piece, 1, 2);

/** A message on its way out. */
export interface Shipment {
  readonly subject: string;
  readonly message: Uint8Array;
  /** Where the answer goes, and the receipt for each piece. */
  readonly reply: string | undefined;
  /** The node that it is for. A message that does not fit must have one. */
  readonly node: string;
  /** Nothing more of it will be sent. */
  readonly onEnd?: () => void;
  isWithdrawn?: boolean;
}

interface Transfer {
  readonly shipment: Shipment;
  sent: number;
  /** The sizes of the pieces that have no receipt yet. */
  readonly unreceived: number[];
}

/** The large messages for one node, which go one after another. */
interface Lane {
  readonly transfers: Map<Shipment["reply"], Transfer>;
  unreceived: number;
  idlePulses: number;
}

/** Sends messages of any size. A large one goes in pieces, no faster than its receiver takes them. */
export class Sender {
  private readonly lanes = new Map<string, Lane>();

  constructor(
    private readonly link: Link,
    private readonly outbox: Outbox,
  ) {}

  fits(message: Uint8Array): boolean {
    return message.length <= this.pieceSize;
  }

  /** A message that is lost with the connection shows as silence, which the caller is watching for. */
  send(shipment: Shipment): void {
    if (shipment.reply === undefined || this.fits(shipment.message)) {
      this.outbox.post(() => {
        const size = this.publish(shipment, shipment.message);
        shipment.onEnd?.();
        return size;
      });
      return;
    }
    const lane = this.lanes.get(shipment.node) ?? { transfers: new Map(), unreceived: 0, idlePulses: 0 };
    this.lanes.set(shipment.node, lane);
    lane.transfers.set(shipment.reply, { shipment, sent: 0, unreceived: [] });
    this.advance(lane);
  }

  /** One more piece has arrived. */
  takeReceipt(shipment: Shipment): void {
    const lane = this.lanes.get(shipment.node);
    const transfer = lane?.transfers.get(shipment.reply);
    if (lane === undefined || transfer === undefined) return;
    lane.idlePulses = 0;
    lane.unreceived -= transfer.unreceived.shift() ?? 0;
    if (transfer.sent >= shipment.message.length && transfer.unreceived.length === 0) this.withdraw(shipment);
    else this.advance(lane);
  }

  withdraw(shipment: Shipment): void {
    shipment.isWithdrawn = true;
    const lane = this.lanes.get(shipment.node);
    const transfer = lane?.transfers.get(shipment.reply);
    if (lane === undefined || transfer === undefined) return;
    lane.transfers.delete(shipment.reply);
    for (const size of transfer.unreceived) lane.unreceived -= size;
    if (lane.transfers.size === 0) this.lanes.delete(shipment.node);
    shipment.onEnd?.();
    this.advance(lane);
  }

  /** Ends the transfers that may have lost pieces with the connection. */
  withdrawStarted(): void {
    const transfers = [...this.lanes.values()].flatMap((lane) => [...lane.transfers.values()]);
    for (const { shipment } of transfers.filter(({ sent }) => sent > 0)) this.withdraw(shipment);
  }

  /** Gives up on nodes that take nothing. */
  pulse(): void {
    for (const lane of this.lanes.values()) {
      if (++lane.idlePulses <= PATIENCE_PULSES) continue;
      for (const { shipment } of lane.transfers.values()) this.withdraw(shipment);
    }
  }

  private get pieceSize(): number {
    return Math.min(PIECE, this.link.maxPayload);
  }

  private advance(lane: Lane): void {
    for (const transfer of lane.transfers.values()) {
      const { shipment } = transfer;
      while (transfer.sent < shipment.message.length) {
        if (lane.unreceived >= WINDOW) return;
        const isFirst = transfer.sent === 0;
        const end = transfer.sent + this.pieceSize - HEADER;
        const piece = shipment.message.subarray(transfer.sent, end);
        transfer.sent = end;
        transfer.unreceived.push(piece.length);
        lane.unreceived += piece.length;
        this.outbox.post(() =>
          this.publish(shipment, isFirst ? piece : Buffer.concat([PIECE_HEADER, piece])),
        );
      }
    }
  }

  private publish({ subject, reply, isWithdrawn }: Shipment, data: Uint8Array): number {
    if (isWithdrawn) return 0;
    this.link.publish(subject, data, reply);
    return data.length + subject.length + (reply?.length ?? 0);
  }
}
