import { MessageChannel, receiveMessageOnPort, type MessagePort } from "node:worker_threads";
import { Bytes } from "../codec/format.js";
import { recycle } from "../codec/large-buffers.js";
import { Doorbell } from "./doorbell.js";
import { Fifo } from "./fifo.js";
import { allocateRing, RingReader, RingWriter } from "./ring.js";

const RING_CAPACITY = 256 * 1024;
/** A frame larger than this has a buffer of its own already, which is cheaper to move than to copy. */
const BULK_THRESHOLD = 64 * 1024;
const BULK_MARKER = Bytes.allocate(8);

/** One end of a channel, in a form that can be posted to its thread. Transfer `bulk` with it. */
export interface ChannelEnd {
  readonly outgoing: SharedArrayBuffer;
  readonly incoming: SharedArrayBuffer;
  readonly peerBell: SharedArrayBuffer;
  readonly bulk: MessagePort;
}

interface Frame {
  readonly bytes: Bytes;
  readonly length: number;
}

export function createChannel(
  first: Doorbell,
  second: Doorbell,
  capacity = RING_CAPACITY,
): [ChannelEnd, ChannelEnd] {
  const forth = allocateRing(capacity);
  const back = allocateRing(capacity);
  const { port1, port2 } = new MessageChannel();
  return [
    { outgoing: forth, incoming: back, peerBell: second.buffer, bulk: port1 },
    { outgoing: back, incoming: forth, peerBell: first.buffer, bulk: port2 },
  ];
}

/**
 * Ordered frames between two threads. Sending never blocks, so two full rings cannot deadlock: what
 * does not fit waits in a backlog. A frame too large for the ring moves by ownership transfer, and an
 * empty frame in the ring marks its place in the order.
 */
export class Channel {
  /** The frame found by `next`, valid until `consume`. */
  bytes: Bytes;
  start = 0;
  end = 0;
  private readonly writer: RingWriter;
  private readonly reader: RingReader;
  private readonly peerBell: Doorbell;
  private readonly bulk: MessagePort;
  private readonly bulkThreshold: number;
  private readonly backlog = new Fifo<Frame>();

  constructor(end: ChannelEnd) {
    this.writer = new RingWriter(end.outgoing);
    this.reader = new RingReader(end.incoming);
    this.peerBell = new Doorbell(end.peerBell);
    this.bulk = end.bulk;
    this.bulkThreshold = Math.min(BULK_THRESHOLD, this.writer.maxFrame);
    this.bytes = this.reader.bytes;
  }

  get hasFrame(): boolean {
    return this.reader.hasFrame;
  }

  /** Whether the other end has read all that was sent. */
  get isDrained(): boolean {
    return this.backlog.size === 0 && this.writer.isEmpty;
  }

  get isBackedUp(): boolean {
    return this.backlog.size > 0;
  }

  /** `length` is above zero. Past 64 KiB the channel takes the buffer; otherwise the caller keeps it. */
  send(bytes: Bytes, length: number): void {
    if (length <= this.bulkThreshold && this.backlog.size === 0 && this.writer.write(bytes, length)) {
      this.peerBell.ring();
      return;
    }
    this.backlog.push({ bytes: length > BULK_THRESHOLD ? bytes : copyOf(bytes, length), length });
    this.flush();
  }

  /** Moves what it can of the backlog into the ring. True if anything moved. */
  flush(): boolean {
    const before = this.backlog.size;
    for (let frame = this.backlog.first; frame !== undefined; frame = this.backlog.first) {
      if (!this.write(frame)) break;
      this.backlog.shift();
    }
    if (this.backlog.size === before) return false;
    this.peerBell.ring();
    return true;
  }

  next(): boolean {
    if (!this.reader.next()) return false;
    if (this.reader.length > 0) {
      this.start = this.reader.start;
      this.end = this.start + this.reader.length;
      return true;
    }
    const moved = receiveMessageOnPort(this.bulk)?.message as [ArrayBuffer, number] | undefined;
    if (moved === undefined) return false;
    this.bytes = new Bytes(moved[0]);
    this.start = 0;
    this.end = moved[1];
    return true;
  }

  consume(): void {
    if (this.bytes !== this.reader.bytes) recycle(this.bytes);
    this.bytes = this.reader.bytes;
    if (this.reader.consume()) this.peerBell.ring();
  }

  close(): void {
    this.bulk.close();
  }

  private write({ bytes, length }: Frame): boolean {
    if (length <= this.bulkThreshold) return this.writer.write(bytes, length);
    // The buffer goes first, once, so that it is there when the reader meets the marker.
    if (bytes.buffer.byteLength > 0)
      this.bulk.postMessage([bytes.buffer, length], [bytes.buffer as ArrayBuffer]);
    return this.writer.write(BULK_MARKER, 0);
  }
}

function copyOf(bytes: Bytes, length: number): Bytes {
  const copy = Bytes.allocate(length);
  bytes.u8.copy(copy.u8, 0, 0, length);
  return copy;
}
