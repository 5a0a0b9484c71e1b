import { HOST_THREAD } from "../wire/calls/route.js";
import type { Outage } from "../wire/calls/switchboard.js";
import { createChannel } from "../wire/channel/channel.js";
import type { Doorbell } from "../wire/channel/doorbell.js";
import type { Notice } from "./protocol.js";

export interface Linkable {
  readonly thread: number;
  /** Of the thread that runs now, or is about to. */
  readonly lifeId: number;
  readonly bell: Doorbell;
  post(notice: Notice): void;
}

/** For a first channel, which replaces none. */
const NO_OUTAGE: Outage = { code: "CLOSED", reason: "its channel was replaced" };

const NO_LIVES = { near: -1, far: -1 };

/** Which threads have a channel between them. */
export class Links {
  private readonly neighbours = new Map<Linkable, Set<Linkable>>();

  connect(first: Linkable, second: Linkable): void {
    if (first === second || this.of(first).has(second)) return;
    this.of(first).add(second);
    this.of(second).add(first);
    open(first, second, NO_OUTAGE);
  }

  /** For a handle that leads from `from` to `thread`, which is `to` unless it has gone. */
  introduce(from: Linkable, thread: number, to: Linkable | undefined): void {
    if (to) this.connect(from, to);
    else from.post({ kind: "link", thread, end: undefined, outage: NO_OUTAGE, lives: NO_LIVES });
  }

  neighboursOf(thread: Linkable): ReadonlySet<Linkable> {
    return this.of(thread);
  }

  /** Gives every neighbour a new channel to a thread that has been replaced. */
  renew(replaced: Linkable, outage: Outage): void {
    for (const neighbour of this.hostLast(replaced)) open(replaced, neighbour, outage);
  }

  drop(gone: Linkable, outage: Outage): void {
    for (const neighbour of this.hostLast(gone)) {
      this.of(neighbour).delete(gone);
      neighbour.post({ kind: "link", thread: gone.thread, end: undefined, outage, lives: NO_LIVES });
    }
    this.neighbours.delete(gone);
  }

  /** The host's callers learn last, so that whatever they call next finds the others up to date. */
  private hostLast(thread: Linkable): Linkable[] {
    const isHost = (each: Linkable) => Number(each.thread === HOST_THREAD);
    return [...this.of(thread)].sort((a, b) => isHost(a) - isHost(b));
  }

  private of(thread: Linkable): Set<Linkable> {
    const neighbours = this.neighbours.get(thread) ?? new Set();
    this.neighbours.set(thread, neighbours);
    return neighbours;
  }
}

function open(first: Linkable, second: Linkable, outage: Outage): void {
  const [firstEnd, secondEnd] = createChannel(first.bell, second.bell);
  first.post({
    kind: "link",
    thread: second.thread,
    end: firstEnd,
    outage,
    lives: { near: first.lifeId, far: second.lifeId },
  });
  second.post({
    kind: "link",
    thread: first.thread,
    end: secondEnd,
    outage,
    lives: { near: second.lifeId, far: first.lifeId },
  });
}
