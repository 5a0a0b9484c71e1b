import { filterOf } from "../../contracts/checks/handle-filters.js";
import { setTimeout as delay } from "node:timers/promises";
import type { ErrorRecord } from "../../errors/error-record.js";
import type { HostTracer } from "../../telemetry/traced-wire.js";
import type { LogEntry } from "../../wire/calls/log-entry.js";
import { HOST_THREAD } from "../../wire/calls/route.js";
import { Switchboard, type Chores } from "../../wire/calls/switchboard.js";
import { now } from "../../wire/channel/clock.js";
import type { Doorbell } from "../../wire/channel/doorbell.js";
import { HandleDesk } from "../../wire/handles/desk.js";
import type { Notice, ThreadControl } from "../protocol.js";
import type { Runner } from "../runner.js";
import type { ThreadStatus } from "../thread-status.js";
import { CallStack } from "./call-stack.js";
import { Scheduler } from "./scheduler.js";
import { Slot } from "./slot.js";
import { Stalls } from "./stalls.js";
import type { ThreadContext } from "./thread-context.js";
import { Share } from "./time-shares.js";

const DRAIN_POLL_MS = 5;

export interface ServerOptions {
  readonly thread: number;
  readonly bell: Doorbell;
  readonly status: ThreadStatus;
  readonly log: ThreadContext["log"];
  readonly logPiece?: ThreadContext["logPiece"];
  /** Gives the next notice that the status has counted. */
  readonly takeNotice?: () => Notice | undefined;
}

/** Serves the components of one thread: a worker, or the host's own. */
export class ComponentServer implements ThreadContext, ThreadControl, Chores {
  readonly board: Switchboard<HandleDesk>;
  readonly stack: CallStack;
  readonly scheduler: Scheduler;
  readonly log: ThreadContext["log"];
  readonly logPiece: ThreadContext["logPiece"];
  readonly slots = new Map<number, Slot>();
  tracer: HostTracer | undefined;
  private readonly status: ThreadStatus;
  private noticesRead = 0;

  constructor(private readonly options: ServerOptions) {
    this.status = options.status;
    this.log = options.log;
    this.logPiece = options.logPiece;
    this.board = new Switchboard(
      options.thread,
      options.bell,
      this,
      (board) => new HandleDesk(board, filterOf),
    );
    this.stack = new CallStack(options.status, options.thread === HOST_THREAD);
    this.scheduler = new Scheduler(this.stack, this.board, new Stalls(this.stack, this.slots));
  }

  apply(notice: Notice): void {
    if (notice.kind === "link") {
      this.board.link(notice.thread, notice.end, notice.outage, notice.lives);
      return;
    }
    if (notice.kind === "redirect") {
      for (const redirect of notice.redirects) this.board.routes.redirect(redirect);
      return;
    }
    if (notice.kind === "dismiss") {
      for (const id of notice.components) this.slots.get(id)?.dismiss();
      return;
    }
    // A tenant gains no time by having more components.
    const shares = new Map<number, Share>();
    for (const spec of notice.components) {
      const party = spec.contribution ?? -spec.id;
      const share = shares.get(party) ?? new Share();
      shares.set(party, share);
      const slot = new Slot(spec, this, share);
      this.slots.set(spec.id, slot);
      this.board.callees.set(spec.id, slot);
    }
  }

  async warm(runners: readonly string[]): Promise<void> {
    // Whatever fails here fails again, and is reported, when a component needs it.
    await Promise.allSettled(
      runners.map(async (url) => ((await import(url)) as { runner: Runner }).runner.warm?.()),
    );
  }

  async start(id: number): Promise<ErrorRecord | undefined> {
    return this.slot(id)?.lifecycle.start();
  }

  async load(id: number): Promise<ErrorRecord | undefined> {
    return this.slot(id)?.lifecycle.load();
  }

  async leaveReplaced(): Promise<void> {
    this.readNotices();
    while (this.board.routes.awaitsReplaced) await delay(DRAIN_POLL_MS);
  }

  isStreaming(id: number, idleMs: number): Promise<boolean> {
    const slot = this.slot(id);
    const account = slot?.handles;
    const isPulled = slot?.running.all.some(({ kind }) => kind === "handle") === true;
    return Promise.resolve(
      account !== undefined && account.streams > 0 && (isPulled || now() < account.activeAt + idleMs),
    );
  }

  async remove(id: number): Promise<void> {
    const slot = this.slot(id);
    if (slot === undefined) return;
    // Bounded, since components that keep calling each other would never fall idle.
    const until = now() + slot.limits.timeout;
    this.board.poll();
    while (!slot.hasOnlyPulls && now() < until) await delay(DRAIN_POLL_MS);
    await slot.lifecycle.remove();
    this.slots.delete(id);
    this.board.callees.delete(id);
  }

  needsAttention(): boolean {
    return this.scheduler.needsAttention || this.status.notices !== this.noticesRead;
  }

  attend(): boolean {
    const hadNotices = this.readNotices();
    return (this.scheduler.needsAttention && this.scheduler.attend()) || hadNotices;
  }

  isTurnOver(): boolean {
    return this.scheduler.isTurnOver(now());
  }

  beat(): void {
    this.status.beat();
  }

  sweep(at: number): boolean {
    this.status.beat();
    let isBusy = false;
    for (const slot of this.slots.values()) if (!slot.isIdle && slot.sweep(at)) isBusy = true;
    return isBusy;
  }

  onLog(entry: LogEntry): void {
    this.log(entry, 0);
  }

  private slot(id: number): Slot | undefined {
    this.readNotices();
    return this.slots.get(id);
  }

  readNotices(): boolean {
    const before = this.noticesRead;
    while (this.noticesRead !== this.status.notices) {
      this.noticesRead++;
      const notice = this.options.takeNotice?.();
      if (notice) this.apply(notice);
    }
    return this.noticesRead !== before;
  }
}
