import { getHeapStatistics } from "node:v8";
import { receiveMessageOnPort } from "node:worker_threads";
import type { Endpoint } from "comlink";
import { unmappedStack } from "../errors/stack-maps.js";
import type { LogEntry } from "../wire/calls/log-entry.js";
import { HOST_THREAD } from "../wire/calls/route.js";
import { Doorbell } from "../wire/channel/doorbell.js";
import { comlink } from "./libraries.js";
import type { Notice, ThreadInit } from "./protocol.js";
import { ComponentServer } from "./serving/component-server.js";
import { catchStrays, mapStacks, slotNamedIn } from "./serving/strays.js";
import { ThreadStatus } from "./thread-status.js";

const MEASURE_MS = 1000;
const MOST_DRAIN_MS = 1000;
/** Time for a child process to pass on what it has read. */
const RELAY_MS = 25;

/** The task that Piscina runs. It never ends: a thread serves one isolate and is then thrown away. */
export default function serve(init: ThreadInit): Promise<never> {
  const status = new ThreadStatus(init.status);
  const server: ComponentServer = new ComponentServer({
    thread: init.thread,
    bell: new Doorbell(init.bell),
    status,
    log: (entry, chain) => sendLog(server, entry, chain, false),
    logPiece: (piece, chain) => sendLog(server, piece, chain, true),
    takeNotice: () => receiveMessageOnPort(init.notices)?.message as Notice | undefined,
  });
  if (!init.holdsSandboxes) {
    captureOutput(server);
    catchStrays(server);
    drainBeforeSignals(server);
  }
  const measure = () => {
    status.heap = getHeapStatistics().used_heap_size;
    for (const slot of server.slots.values()) slot.lifecycle.measure();
  };
  setInterval(measure, MEASURE_MS);
  measure();
  comlink.expose(server, init.control as unknown as Endpoint);
  server.board.pump.kick();
  return new Promise(() => undefined);
}

const pause = new Int32Array(new SharedArrayBuffer(4));

/** Waits for room rather than queueing: a queue would grow without bound, and die with a killed thread. */
function sendLog(server: ComponentServer, entry: LogEntry, chain: number, isPiece: boolean): void {
  const host = server.board.peers.get(HOST_THREAD);
  host?.log(entry, chain, isPiece);
  while (host?.channel.isBackedUp) if (!host.channel.flush()) Atomics.wait(pause, 0, 0, 1);
}

/** A component that signals its own process may end it while its last lines are still on their way. */
function drainBeforeSignals(server: ComponentServer): void {
  const kill = process.kill.bind(process);
  process.kill = (pid, signal) => {
    if (pid === process.pid && signal !== 0) {
      const channel = server.board.peers.get(HOST_THREAD)?.channel;
      for (let ms = 0; channel?.isDrained === false && ms < MOST_DRAIN_MS; ms++) Atomics.wait(pause, 0, 0, 1);
      Atomics.wait(pause, 0, 0, RELAY_MS);
    }
    return kill(pid, signal);
  };
}

/** What bypasses a component's own console still belongs in the log, not in the host's output. */
function captureOutput(server: ComponentServer): void {
  for (const stream of ["stdout", "stderr"] as const) {
    process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      const slots = [...server.slots.values()];
      const call = server.stack.current();
      const slot =
        slots.find((each) => each === call?.callee) ??
        (slots.length > 1 ? slotNamedIn(server, unmappedStack(new Error())) : undefined) ??
        slots.find((each) => !each.isIdle) ??
        slots[0];
      const text = typeof chunk === "string" ? chunk : Buffer.from(chunk).toString();
      slot?.log.write(stream, mapStacks(text), call ?? slot.running.any ?? { loggedSize: 0 });
      const done = rest.at(-1);
      if (typeof done === "function") process.nextTick(done);
      return true;
    };
  }
}
