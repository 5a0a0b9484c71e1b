import type { RouteSpec } from "../../wire/calls/route.js";
import type { WireSpec } from "../../wire/calls/wire.js";
import type { ComponentSpec } from "../protocol.js";
import type { RelayedNotice, Snapshots } from "./messages.js";

export const MIRROR_MS = 50;

/** `isChilds` tells which process writes the buffer. */
type Swap = (key: string, buffer: SharedArrayBuffer, isChilds: boolean) => SharedArrayBuffer;

const swapStatus = (
  id: number,
  { thread, status }: RouteSpec["replicas"][number],
  childThread: number,
  swap: Swap,
) => swap(`${id} on ${thread}`, status, thread === childThread);

function swapRoute(route: RouteSpec, childThread: number, swap: Swap): RouteSpec {
  const replicas = route.replicas.map((replica) => ({
    ...replica,
    status: swapStatus(route.id, replica, childThread, swap),
  }));
  return { ...route, replicas };
}

function swapComponent(spec: ComponentSpec, childThread: number, swap: Swap): ComponentSpec {
  const swapWires = (wires: readonly WireSpec[], owner: string) =>
    wires.map((wire, index) => ({
      ...wire,
      stats: swap(`${spec.id} wire ${index} of ${owner}`, wire.stats, true),
      target: swapRoute(wire.target, childThread, swap),
    }));
  return {
    ...spec,
    status: swapStatus(spec.id, { thread: childThread, status: spec.status }, childThread, swap),
    references: spec.references.map((reference) => ({
      ...reference,
      wires: swapWires(reference.wires, `reference ${reference.name}`),
    })),
    requestListeners: swapWires(spec.requestListeners ?? [], "requests"),
    spanCollector: spec.spanCollector && swapWires([spec.spanCollector], "spans")[0],
    fetch: spec.fetch && swapWires([spec.fetch], "fetch")[0],
  };
}

/** Gives the notice with each of its shared buffers swapped. A key starts with its component's id. */
export function swapBuffers(notice: RelayedNotice, childThread: number, swap: Swap): RelayedNotice {
  if (notice.kind === "dismiss") return notice;
  if (notice.kind === "add")
    return { ...notice, components: notice.components.map((spec) => swapComponent(spec, childThread, swap)) };
  return {
    ...notice,
    redirects: notice.redirects.map(({ from, to }) => ({ from, to: swapRoute(to, childThread, swap) })),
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
