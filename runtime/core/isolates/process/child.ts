// The main thread of a child process. It runs no user code, so it can always watch and report.
import { expose } from "comlink";
import { STOP_SIGNALS } from "../../util/signals.js";
import { ComponentStatus } from "../../wire/calls/component-status.js";
import { createChannel } from "../../wire/channel/channel.js";
import { Doorbell } from "../../wire/channel/doorbell.js";
import { Incarnation } from "../incarnation.js";
import type { Death, ThreadProfile } from "../launcher.js";
import type { ComponentSpec, ThreadControl } from "../protocol.js";
import { ThreadLauncher } from "../thread-launcher.js";
import { Watchdog, type Watched } from "../watchdog.js";
import type { RelayedNotice, Snapshots, ToChild, ToParent } from "./messages.js";
import { Mirror, MIRROR_MS, swapBuffers } from "./mirror.js";
import { Relay } from "./relay.js";

function send(message: ToParent): void {
  process.send?.(message, undefined, undefined, () => undefined);
}

class Keeper implements Watched {
  readonly life: Incarnation;
  readonly residents = new Map<number, { spec: ComponentSpec; status: ComponentStatus }>();
  private readonly bell = new Doorbell();
  private readonly relay = new Relay(this.bell, (frames) => send({ kind: "frames", frames }));
  private readonly watchdog = new Watchdog();
  private readonly mirror = new Mirror();
  private readonly controlMessages = new EventTarget();
  private reportedHeap = 0;

  constructor(thread: number, profile: ThreadProfile) {
    this.life = new Incarnation(thread, profile.holdsSandboxes);
    void new ThreadLauncher(profile)
      .run(this.life.init, this.life.signal)
      .then((death) => this.replace(death));
    setInterval(() => this.reflect(), MIRROR_MS);
    const endpoint = Object.assign(this.controlMessages, {
      postMessage: (message: unknown) => send({ kind: "control", message }),
    });
    expose(this.control(), endpoint);
  }

  /** The parent kills this process and starts the next. */
  replace(death: Death): void {
    this.relay.drain();
    this.reflect();
    send({ kind: "death", death });
  }

  receive(message: Exclude<ToChild, { kind: "launch" }>): void {
    if (message.kind === "frames") this.relay.deliver(message.frames);
    else if (message.kind === "mirror") this.mirror.apply(message.snapshots);
    else if (message.kind === "control")
      this.controlMessages.dispatchEvent(new MessageEvent("message", { data: message.message }));
    else if (message.kind === "notice") this.post(message.notice, message.snapshots);
    else {
      const { thread, link, outage, lives } = message;
      const ends = link === undefined ? undefined : createChannel(this.bell, this.life.bell);
      this.relay.link(thread, link === undefined || ends === undefined ? undefined : { link, end: ends[0] });
      this.life.post({ kind: "link", thread, end: ends?.[1], outage, lives });
    }
  }

  private post(bare: RelayedNotice, snapshots: Snapshots): void {
    const initial = new Map(snapshots);
    const notice = swapBuffers(bare, this.life.init.thread, (key, _, isChilds) => {
      const cells = initial.get(key) ?? [];
      const buffer = new SharedArrayBuffer(cells.length * 8);
      new Float64Array(buffer).set(cells);
      return this.mirror.track(key, buffer, isChilds);
    });
    for (const spec of notice.kind === "add" ? notice.components : []) {
      this.residents.set(spec.id, { spec, status: new ComponentStatus(spec.status) });
    }
    this.watchdog.watch(this);
    this.life.post(notice);
  }

  private reflect(): void {
    const snapshots = this.mirror.takeChanges();
    if (snapshots.length > 0) send({ kind: "mirror", snapshots });
    const { heap } = this.life.status;
    if (heap !== this.reportedHeap) send({ kind: "heap", bytes: (this.reportedHeap = heap) });
  }

  private control(): ThreadControl {
    const forward = async <Result>(action: (control: ThreadControl) => Promise<Result>): Promise<Result> => {
      this.life.bell.ring();
      const result = await action(this.life.remote);
      this.relay.drain();
      this.reflect();
      return result;
    };
    return {
      warm: (runners) => forward((control) => control.warm(runners)),
      start: (id) => forward((control) => control.start(id)),
      load: (id) => forward((control) => control.load(id)),
      leaveReplaced: () => forward((control) => control.leaveReplaced()),
      isStreaming: (id, idleMs) => forward((control) => control.isStreaming(id, idleMs)),
      remove: async (id) => {
        await forward((control) => control.remove(id));
        this.residents.delete(id);
        this.mirror.forget(id);
        send({ kind: "removed", component: id });
      },
    };
  }
}

// An orderly exit would wait for the thread, which may be stuck in native code.
const die = () => process.kill(process.pid, "SIGKILL");
process.on("disconnect", die);
if (!process.connected) die();
// A terminal signals the whole process group, and the parent needs this process while it drains.
for (const signal of STOP_SIGNALS) process.on(signal, () => undefined);

let keeper: Keeper | undefined;
process.on("message", (message: ToChild) => {
  if (message.kind === "launch") keeper = new Keeper(message.thread, message.profile);
  else keeper?.receive(message);
});
