import { Channel, type ChannelEnd } from "../../wire/channel/channel.js";
import type { Doorbell } from "../../wire/channel/doorbell.js";
import { Pump, type PumpSource } from "../../wire/channel/pump.js";
import { Bytes } from "../../wire/codec/format.js";
import type { Frames } from "./messages.js";

const MAX_BATCH = 256;

/** Carries frames, unread, between the channels of one process and the pipe to the other. */
export class Relay implements PumpSource {
  private readonly pump: Pump;
  private readonly channels = new Map<number, Channel>();
  private readonly linkTo = new Map<number, number>();

  /** `beforePoll` is true if it did anything. */
  constructor(
    bell: Doorbell,
    private readonly send: (frames: Frames) => void,
    private readonly beforePoll: () => boolean = () => false,
  ) {
    this.pump = new Pump(bell, this, true);
    this.pump.kick();
  }

  /** Replaces or drops the channel for `thread`. Links are numbered, so that late frames for an old one are dropped. */
  link(thread: number, next: { link: number; end: ChannelEnd } | undefined): void {
    const previous = this.linkTo.get(thread);
    if (previous !== undefined) {
      this.drain();
      this.channels.get(previous)?.close();
      this.channels.delete(previous);
      this.linkTo.delete(thread);
    }
    if (next === undefined) return;
    this.linkTo.set(thread, next.link);
    this.channels.set(next.link, new Channel(next.end));
    this.pump.kick();
  }

  deliver(frames: Frames): void {
    for (const [link, frame] of frames) {
      const bytes = Bytes.allocate(frame.length);
      bytes.u8.set(frame);
      this.channels.get(link)?.send(bytes, frame.length);
    }
  }

  hasWork(): boolean {
    return [...this.channels.values()].some((channel) => channel.hasFrame);
  }

  expectsWork(): boolean {
    return false;
  }

  poll(): boolean {
    const hasWorked = this.beforePoll();
    return this.forward() || hasWorked;
  }

  /** Forwards all that is in the rings now. */
  drain(): void {
    for (let batches = 0; batches < 128 && this.forward();) batches++;
  }

  stop(): void {
    this.pump.stop();
    for (const channel of this.channels.values()) channel.close();
    this.channels.clear();
  }

  private forward(): boolean {
    const frames: [number, Uint8Array][] = [];
    for (const [link, channel] of this.channels) {
      channel.flush();
      for (let left = MAX_BATCH; left > 0 && channel.next(); left--) {
        frames.push([link, new Uint8Array(channel.bytes.u8.subarray(channel.start, channel.end))]);
        channel.consume();
      }
    }
    if (frames.length > 0) this.send(frames);
    return frames.length > 0;
  }
}
