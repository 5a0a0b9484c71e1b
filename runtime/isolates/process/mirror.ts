import type { WireSpec } from "../../wire/calls/wire.js";
import type { ComponentSpec } from "../protocol.js";
import type { Snapshots } from "./messages.js";

export const MIRROR_MS = 50;

/** `isChilds` tells which process writes the buffer. */
type Swap = (key: string, buffer: SharedArrayBuffer, isChilds: boolean) => SharedArrayBuffer;

/** Gives the spec with each of its shared buffers swapped. A key starts with its component's id. */
export function swapBuffers(spec: ComponentSpec, childThread: number, swap: Swap): ComponentSpec {
  const status = (id: number, thread: number, buffer: SharedArrayBuffer) =>
    swap(`${id} on ${thread}`, buffer, thread === childThread);
  const swapWires = (wires: readonly WireSpec[], owner: string) =>
    wires.map(({ target, stats, ...wire }, index) => ({
      ...wire,
      stats: swap(`${spec.id} wire ${index} ${owner}`, stats, true),
      target: {
        ...target,
        replicas: target.replicas.map(({ thread, status: buffer }) => ({
          thread,
          status: status(target.id, thread, buffer),
        })),
      },
    }));
  return {
    ...spec,
    status: status(spec.id, childThread, spec.status),
    references: spec.references.map((reference) => ({
      ...reference,
      wires: swapWires(reference.wires, `of ${reference.name}`),
    })),
    requestListeners: swapWires(spec.requestListeners ?? [], "to a listener"),
    spanCollector: spec.spanCollector && swapWires([spec.spanCollector], "to the collector")[0],
  };
}

interface Entry {
  readonly cells: Float64Array<SharedArrayBuffer>;
  /** What the other process last got, if this one is the writer. */
  sent: Float64Array | undefined;
}

/** Processes share no memory, so each sends the other what has changed in the buffers that it writes. */
export class Mirror {
  private readonly entries = new Map<string, Entry>();

  /** Gives the buffer already known under `key`, if there is one. */
  track(key: string, buffer: SharedArrayBuffer, isWrittenHere: boolean): SharedArrayBuffer {
    const cells = new Float64Array(buffer);
    const entry = this.entries.get(key) ?? { cells, sent: isWrittenHere ? cells.slice() : undefined };
    this.entries.set(key, entry);
    return entry.cells.buffer;
  }

  forget(component: number): void {
    for (const key of this.entries.keys()) if (key.startsWith(`${component} `)) this.entries.delete(key);
  }

  takeChanges(): Snapshots {
    const changes: [string, Float64Array][] = [];
    for (const [key, entry] of this.entries) {
      if (entry.sent?.some((cell, index) => cell !== entry.cells[index]))
        changes.push([key, (entry.sent = entry.cells.slice())]);
    }
    return changes;
  }

  apply(snapshots: Snapshots): void {
    for (const [key, cells] of snapshots) this.entries.get(key)?.cells.set(cells);
  }
}
