import { getHeapStatistics } from "node:v8";
import type { ErrorRecord } from "../errors/error-record.js";
import { inEmptyContext } from "../util/empty-context.js";
import type { LogEntry } from "../wire/calls/log-entry.js";
import { HOST_LIFE, HOST_THREAD } from "../wire/calls/route.js";
import { Doorbell } from "../wire/channel/doorbell.js";
import type { HandleAccount } from "../wire/handles/account.js";
import type { Linkable } from "./links.js";
import type { ComponentSpec, Notice, ThreadControl } from "./protocol.js";
import { ComponentServer } from "./serving/component-server.js";
import { hostStacks } from "./serving/current-call.js";
import { ThreadStatus } from "./thread-status.js";

/** A thread that components can be deployed to. */
export interface Site extends Linkable, Omit<ThreadControl, "warm"> {
  /** Bytes in use in the thread's V8 heap. */
  readonly heap: number;
  add(components: readonly ComponentSpec[]): void;
}

/** The host's own thread, where inline components and host services run. */
export class HostThread implements Site {
  readonly thread = HOST_THREAD;
  readonly lifeId = HOST_LIFE;
  readonly bell = new Doorbell();
  readonly server: ComponentServer;
  private ownId = 0;

  constructor(log: (entry: LogEntry) => void) {
    this.server = new ComponentServer({
      thread: this.thread,
      bell: this.bell,
      status: new ThreadStatus(),
      log,
    });
    hostStacks.add(this.server.stack);
  }

  get heap(): number {
    return getHeapStatistics().used_heap_size;
  }

  post(notice: Notice): void {
    this.server.apply(notice);
  }

  add(components: readonly ComponentSpec[]): void {
    // Nothing leads to the host's own until it gives out a handle.
    if (components.some(({ isHostsOwn }) => !isHostsOwn)) this.keepContexts();
    this.ownId ||= components.find(({ isHostsOwn }) => isHostsOwn)?.id ?? 0;
    this.post({ kind: "add", components });
  }

  /** Those that the host's own code holds and has given out. */
  get handles(): HandleAccount | undefined {
    return this.server.slots.get(this.ownId)?.handles;
  }

  /** To be called once the host has code of its own that a chain can reach. */
  keepContexts(): void {
    const { contexts } = this.server.board;
    if (contexts) contexts.isNeeded = true;
  }

  start(id: number): Promise<ErrorRecord | undefined> {
    return inEmptyContext(() => this.server.start(id));
  }

  load(id: number): Promise<ErrorRecord | undefined> {
    return inEmptyContext(() => this.server.load(id));
  }

  leaveReplaced(): Promise<void> {
    return this.server.leaveReplaced();
  }

  isStreaming(id: number, idleMs: number): Promise<boolean> {
    return this.server.isStreaming(id, idleMs);
  }

  remove(id: number): Promise<void> {
    return inEmptyContext(() => this.server.remove(id));
  }

  close(): void {
    hostStacks.delete(this.server.stack);
    this.server.tracer?.close();
    this.server.board.stop();
    this.server.stack.tracker.disable();
  }
}
