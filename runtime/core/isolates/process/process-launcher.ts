import { fork, type ChildProcess } from "node:child_process";
import { clearInterval, setInterval, setTimeout } from "node:timers";
import { receiveMessageOnPort } from "node:worker_threads";
import { messageOf } from "../../errors/exceptions.js";
import { STOP_SIGNALS } from "../../util/signals.js";
import { Doorbell } from "../../wire/channel/doorbell.js";
import { withoutHeapFlags } from "../heap-flags.js";
import type { Death, Launcher, OnOutput, ThreadProfile } from "../launcher.js";
import type { Notice, ThreadInit } from "../protocol.js";
import { ThreadStatus } from "../thread-status.js";
import type { ToChild, ToParent } from "./messages.js";
import { Mirror, MIRROR_MS, swapBuffers } from "./mirror.js";
import { readLines } from "./output.js";
import { Relay } from "./relay.js";

const KEPT_STDERR = 16_384;
/** A program that the child started may hold its streams open for good. */
const LAST_OUTPUT_MS = 500;
const OUT_OF_MEMORY = /out of memory|invalid (size|table size|array length)|allocation failed/i;
const BOOT_ERROR = /^\w*Error\b.*|(?<=node(\.exe)?: ).*/m;

const failed = (error: unknown): Death => ({
  code: "CRASHED",
  reason: `its process failed (${messageOf(error)})`,
});

/** Relays for a thread that runs in a child process: to the other threads, it is that thread. */
class Bridge {
  readonly ended: Promise<Death>;
  private child: ChildProcess;
  /** All that was sent to a child that has not yet answered. */
  private unanswered: ToChild[] | undefined = [];
  private end: (death: Death) => void = () => undefined;
  private readonly relay: Relay;
  private readonly mirror = new Mirror();
  private readonly status: ThreadStatus;
  private noticesRead = 0;
  private lastLink = 0;
  private death: Death | undefined;
  private stderr = "";

  constructor(
    private readonly init: ThreadInit,
    private readonly profile: ThreadProfile,
    private readonly onOutput: OnOutput,
  ) {
    this.status = new ThreadStatus(init.status);
    this.child = this.spawn();
    this.send({ kind: "launch", thread: init.thread, profile });
    this.relay = new Relay(
      new Doorbell(init.bell),
      (frames) => this.send({ kind: "frames", frames }),
      () => this.forwardNotices(),
    );
    init.control.on("message", (message: unknown) => {
      this.forwardNotices();
      this.send({ kind: "control", message });
    });
    const mirroring = setInterval(() => {
      const snapshots = this.mirror.takeChanges();
      if (snapshots.length > 0) this.send({ kind: "mirror", snapshots });
    }, MIRROR_MS);
    this.ended = new Promise<Death>((resolve) => (this.end = resolve)).finally(() => {
      clearInterval(mirroring);
      this.relay.stop();
    });
  }

  kill(): void {
    this.unanswered = undefined;
    this.child.removeAllListeners("message");
    this.child.kill("SIGKILL");
  }

  private spawn(): ChildProcess {
    const child = fork(new URL("./child.js", import.meta.url), {
      env: this.profile.holdsSandboxes ? {} : withoutHeapFlags(process.env),
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", "pipe", "pipe", "ipc"],
    });
    for (const name of ["stdout", "stderr"] as const) {
      const stream = child[name];
      if (!stream) continue;
      readLines(stream, (text) => this.onOutput(name, text));
      child.on("exit", () => setTimeout(() => stream.destroy(), LAST_OUTPUT_MS).unref());
    }
    child.stderr?.on(
      "data",
      (chunk: Buffer) => (this.stderr = (this.stderr + chunk.toString()).slice(-KEPT_STDERR)),
    );
    child.on("message", (message) => this.receive(message as ToParent));
    child.on("error", (error) => this.end(failed(error)));
    child.on("close", (code, signal) => {
      // A child ignores these signals before it reads anything. One that they ended has done nothing yet.
      if (this.unanswered && signal && STOP_SIGNALS.includes(signal)) this.respawn(this.unanswered);
      else this.end(this.death ?? this.diagnose(signal ?? `exit code ${String(code)}`));
    });
    return child;
  }

  private respawn(messages: ToChild[]): void {
    try {
      this.child = this.spawn();
      for (const message of messages.splice(0)) this.send(message);
    } catch (error) {
      this.end(failed(error));
    }
  }

  private diagnose(how: string): Death {
    if (OUT_OF_MEMORY.test(this.stderr))
      return { code: "MEMORY_LIMIT", reason: "its process ran out of memory" };
    if (this.unanswered === undefined) return { code: "CRASHED", reason: `its process ended (${how})` };
    return {
      code: "CRASHED",
      reason: `its process could not boot (${BOOT_ERROR.exec(this.stderr)?.[0] ?? how})`,
    };
  }

  private send(message: ToChild): void {
    this.unanswered?.push(message);
    // A failed write means that the child has gone, which its "close" event reports.
    if (this.child.connected) this.child.send(message, () => undefined);
  }

  private receive(message: ToParent): void {
    this.unanswered = undefined;
    if (message.kind === "frames") this.relay.deliver(message.frames);
    else if (message.kind === "mirror") this.mirror.apply(message.snapshots);
    else if (message.kind === "control") this.init.control.postMessage(message.message);
    else if (message.kind === "heap") this.status.heap = message.bytes;
    else if (message.kind === "removed") this.mirror.forget(message.component);
    else {
      this.death = message.death;
      this.kill();
    }
  }

  private forwardNotices(): boolean {
    const before = this.noticesRead;
    for (; this.noticesRead !== this.status.notices; this.noticesRead++) {
      const notice = receiveMessageOnPort(this.init.notices)?.message as Notice | undefined;
      if (notice?.kind === "link") {
        const { thread, end, outage, lives } = notice;
        const next = end && { link: ++this.lastLink, end };
        this.relay.link(thread, next);
        this.send({ kind: "link", thread, link: next?.link, outage, lives });
      } else if (notice) {
        const snapshots: [string, Float64Array][] = [];
        const bare = swapBuffers(notice, this.init.thread, (key, buffer, isChilds) => {
          this.mirror.track(key, buffer, !isChilds);
          snapshots.push([key, new Float64Array(buffer).slice()]);
          return undefined as never;
        });
        this.send({ kind: "notice", notice: bare, snapshots });
      }
    }
    return this.noticesRead !== before;
  }
}

/** Runs an isolate's thread in a child process, which contains even an abort of V8. */
export class ProcessLauncher implements Launcher {
  private readonly bridges = new Set<Bridge>();

  constructor(private readonly profile: ThreadProfile) {}

  async run(init: ThreadInit, signal: AbortSignal, onOutput: OnOutput): Promise<Death> {
    let bridge: Bridge;
    try {
      bridge = new Bridge(init, this.profile, onOutput);
    } catch (error) {
      return failed(error);
    }
    this.bridges.add(bridge);
    signal.addEventListener("abort", () => bridge.kill());
    const death = await bridge.ended;
    this.bridges.delete(bridge);
    return death;
  }

  async destroy(): Promise<void> {
    for (const bridge of this.bridges) bridge.kill();
    await Promise.all([...this.bridges].map(({ ended }) => ended));
  }
}
