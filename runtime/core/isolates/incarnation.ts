import { MessageChannel, type MessagePort } from "node:worker_threads";
import type { Endpoint, Remote } from "comlink";
import { HOST_LIFE } from "../wire/calls/route.js";
import { Doorbell } from "../wire/channel/doorbell.js";
import type { Death } from "./launcher.js";
import { comlink } from "./libraries.js";
import type { Notice, ThreadControl, ThreadInit } from "./protocol.js";
import { ThreadStatus } from "./thread-status.js";

let lastLife = HOST_LIFE;

/**
 * The host's handle on one life of an isolate's thread. It exists before the thread does, so that
 * calls and notices can wait for a replacement without a gap.
 */
export class Incarnation {
  readonly id = ++lastLife;
  readonly bell = new Doorbell();
  readonly status = new ThreadStatus();
  readonly init: ThreadInit;
  readonly remote: Remote<ThreadControl>;
  private readonly killer = new AbortController();
  private readonly notices: MessagePort;
  private readonly controlPort: MessagePort;
  private readonly mourners = new Set<(death: Death) => void>();

  constructor(thread: number, holdsSandboxes: boolean) {
    const notices = new MessageChannel();
    const control = new MessageChannel();
    this.notices = notices.port1;
    this.controlPort = control.port1;
    this.remote = comlink.wrap<ThreadControl>(control.port1 as unknown as Endpoint);
    const { bell, status } = this;
    this.init = {
      thread,
      holdsSandboxes,
      bell: bell.buffer,
      status: status.buffer,
      notices: notices.port2,
      control: control.port2,
    };
  }

  get signal(): AbortSignal {
    return this.killer.signal;
  }

  post(notice: Notice): void {
    this.notices.postMessage(notice, notice.kind === "link" && notice.end ? [notice.end.bulk] : []);
    this.status.countNotice();
    this.bell.ring();
  }

  /** Comlink would wait for ever on a thread that has died. */
  control<Result>(
    action: (control: ThreadControl) => Promise<Result>,
  ): Promise<{ result: Result } | { death: Death }> {
    return new Promise((resolve, reject) => {
      const mourn = (death: Death) => resolve({ death });
      this.mourners.add(mourn);
      // A bell that goes unanswered is how the watchdog learns that a thread is stuck outside any call.
      this.bell.ring();
      action(this.remote)
        .then((result) => resolve({ result }), reject)
        .finally(() => this.mourners.delete(mourn));
    });
  }

  kill(death: Death): void {
    this.killer.abort();
    this.notices.close();
    this.controlPort.close();
    for (const mourn of this.mourners) mourn(death);
  }
}
