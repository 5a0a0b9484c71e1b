import { clearInterval, setInterval } from "node:timers";
import { failure, type ErrorCode } from "../../errors/exceptions.js";
import { append } from "../../util/collections.js";
import { inEmptyContext } from "../../util/empty-context.js";
import type { ChannelEnd } from "../channel/channel.js";
import { now } from "../channel/clock.js";
import type { Doorbell } from "../channel/doorbell.js";
import { Pump, type PumpSource } from "../channel/pump.js";
import { blameOf, withBlame } from "./blame.js";
import { ChainContexts } from "./chain-contexts.js";
import type { Callee, CallerName } from "./invocation.js";
import type { LogEntry } from "./log-entry.js";
import type { Desk } from "./passage.js";
import type { PendingCall } from "./pending-call.js";
import { Peer, type PeerOwner } from "./peer.js";
import { HOST_LIFE, HOST_THREAD, timedOut } from "./route.js";
import { Routes } from "./routes.js";

export const SWEEP_MS = 50;
/** One busy peer must not keep the others, or the event loop, waiting. */
const FRAMES_PER_POLL = 64;
/** Once calls are only being queued, reading on is cheap, and finds a quiet tenant's call behind a busy one's. */
const FRAMES_READ_AHEAD = 4096;

/** Why the other end of a channel went away. */
export interface Outage {
  readonly code: Extract<ErrorCode, "CRASHED" | "MEMORY_LIMIT" | "CLOSED">;
  /** Completes "Its call was lost because ...". */
  readonly reason: string;
  /** Whether a call ran past its deadline. */
  readonly isOverdue?: boolean;
  /** The chains that could have caused it, if that is known. */
  readonly suspects?: readonly number[] | undefined;
}

/** Which life of each thread a channel belongs to. */
export interface Lives {
  readonly near: number;
  readonly far: number;
}

/** The rest of a thread's work, which shares the switchboard's turns. */
export interface Chores {
  /** Whether `attend` has anything to do. Checked before each frame, so it must be cheap. */
  needsAttention(): boolean;
  attend(): boolean;
  /** The part of `attend` that runs no component. */
  readNotices(): boolean;
  /** Whether calls that arrive now are queued for a later turn. */
  isTurnOver(): boolean;
  /** Called on every poll, to show that the thread lives. */
  beat(): void;
  /** Enforces deadlines. True while any remain. */
  sweep(at: number): boolean;
  onLog(entry: LogEntry): void;
}

/** One thread's end of all its channels. */
export class Switchboard<OwnDesk extends Desk = Desk> implements PumpSource, PeerOwner {
  readonly pump: Pump;
  readonly callees = new Map<number, Callee>();
  readonly peers = new Map<number, Peer>();
  readonly routes: Routes;
  readonly contexts: ChainContexts | undefined;
  /** Only on the host's thread: the components that may call it, by their ids. */
  readonly callers: Map<number, CallerName> | undefined;
  readonly desk: OwnDesk;
  /** A thread learns it from its first channel. */
  life = HOST_LIFE;
  /** Whether the last call sent came in by a binding. Spinning for its reply would hold up the sockets. */
  isRelaying = false;
  private peerList: readonly Peer[] = [];
  private readonly byLife = new Map<number, Peer>();
  private readonly awaitingLinks = new Map<number, (() => void)[]>();
  private sweeper: NodeJS.Timeout | undefined;
  private hasJustAnswered = false;
  private hasAnsweredOutside = false;
  private lastSweep = 0;
  private isStopped = false;

  constructor(
    readonly thread: number,
    bell: Doorbell,
    private readonly chores: Chores,
    openDesk: (board: Switchboard) => OwnDesk,
  ) {
    this.desk = openDesk(this);
    this.callers = thread === HOST_THREAD ? new Map() : undefined;
    this.routes = new Routes(thread);
    this.contexts = thread === HOST_THREAD ? new ChainContexts() : undefined;
    this.pump = new Pump(bell, this, thread === HOST_THREAD);
  }

  callee(id: number): Callee | undefined {
    return this.callees.get(id);
  }

  readNews(): void {
    this.chores.readNotices();
  }

  peerOfLife(life: number): Peer | undefined {
    return this.byLife.get(life);
  }

  /** Asks the host for a channel to `thread`. `task` runs once there is one, or it is known that the thread has gone. */
  whenLinked(thread: number, task: () => void): void {
    const host = this.peers.get(HOST_THREAD);
    if (host === undefined) {
      task();
      return;
    }
    if (!this.awaitingLinks.has(thread)) host.note(["connect", thread]);
    append(this.awaitingLinks, thread, task);
  }

  onLog(entry: LogEntry, chain: number): void {
    this.contexts?.run(chain, (each) => this.chores.onLog(each), entry);
  }

  /** Replaces the channel to `thread`, or drops it. Calls on the old one fail and are not sent again. */
  link(thread: number, end: ChannelEnd | undefined, outage: Outage, { near, far }: Lives): void {
    const previous = this.peers.get(thread);
    const peer = end && new Peer(end, thread, far, this);
    if (previous) this.byLife.delete(previous.life);
    if (peer) {
      this.life = near;
      this.peers.set(thread, peer);
      this.byLife.set(far, peer);
      this.desk.onLife(far, true);
    } else this.peers.delete(thread);
    this.peerList = [...this.peers.values()];
    const isShared = (previous?.awaited ?? 0) > 1;
    previous?.close((call) => lost(call, outage, isShared));
    if (previous) this.desk.onLife(previous.life, false);
    const waiting = this.awaitingLinks.get(thread) ?? [];
    this.awaitingLinks.delete(thread);
    for (const task of waiting) task();
    this.pump.kick();
  }

  hasWork(): boolean {
    for (const peer of this.peerList) if (peer.hasWork) return true;
    return this.chores.needsAttention();
  }

  expectsWork(): boolean {
    const { hasJustAnswered } = this;
    this.hasJustAnswered = false;
    return hasJustAnswered || (!this.isRelaying && this.isAwaitingReplies);
  }

  expectsWorkLater(): boolean {
    const { hasAnsweredOutside } = this;
    this.hasAnsweredOutside = false;
    // The host's next call comes from its own sockets.
    return hasAnsweredOutside && this.thread !== HOST_THREAD;
  }

  /** A caller that has just had its answer is likely to call again. */
  noteAnswer(isFromOutside: boolean): void {
    if (isFromOutside) this.hasAnsweredOutside = true;
    else this.hasJustAnswered = true;
  }

  get isAwaitingReplies(): boolean {
    for (const peer of this.peerList) if (peer.awaited > 0) return true;
    return false;
  }

  poll(): boolean {
    this.chores.beat();
    let hasWorked = this.attend();
    for (const peer of this.peerList) {
      if (peer.channel.isBackedUp && peer.channel.flush()) hasWorked = true;
      if (peer.hasWork) {
        if (this.drain(peer, FRAMES_PER_POLL) && this.chores.isTurnOver())
          this.drain(peer, FRAMES_READ_AHEAD);
        hasWorked = true;
      }
    }
    return hasWorked;
  }

  /** Starts the timer that enforces deadlines. It stops by itself, so an idle thread has none. */
  watchDeadlines(): void {
    if (this.sweeper !== undefined || this.isStopped) return;
    this.sweeper = inEmptyContext(() => setInterval(() => this.sweep(now()), SWEEP_MS));
  }

  sweep(at: number): void {
    // Replies that came in time must not expire because this thread was too busy to read them.
    const isCatchingUp = at - this.lastSweep > 3 * SWEEP_MS && this.hasWork();
    this.lastSweep = at;
    if (!isCatchingUp) for (const peer of this.peerList) peer.expire(at);
    if (this.chores.sweep(at) || this.isAwaitingReplies) return;
    clearInterval(this.sweeper);
    this.sweeper = undefined;
  }

  stop(): void {
    this.isStopped = true;
    clearInterval(this.sweeper);
    this.pump.stop();
  }

  private attend(): boolean {
    return this.chores.needsAttention() && this.chores.attend();
  }

  /** True if frames are left. */
  private drain(peer: Peer, most: number): boolean {
    for (let left = most; left > 0 && peer.hasWork; left--) {
      // News of a replaced thread is sent before any frame that depends on it.
      this.attend();
      if (!peer.receive()) return false;
    }
    return peer.hasWork;
  }
}

function lost(call: PendingCall, { code, reason, isOverdue, suspects }: Outage, isShared: boolean): Error {
  const { route } = call.origin;
  if (code !== "CLOSED" && now() >= call.deadline) {
    return timedOut(route, call);
  }
  const message = `The call to ${route.name}.${call.operation} was lost because ${reason}. It may have started, so it was not retried.`;
  const error = failure(code, message, { component: route.name });
  if (call.patientChain === 0) return error;
  const blame = suspects ? blameOf(call.patientChain, suspects) : isShared ? "shared" : undefined;
  return isOverdue && blame === undefined ? timedOut(route, call) : withBlame(error, blame);
}
