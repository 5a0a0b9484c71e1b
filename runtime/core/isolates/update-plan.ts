import { isDeepStrictEqual } from "node:util";
import type { BuiltComponent, Endpoint } from "../assembly/assembly.js";
import type { Isolate } from "./isolate.js";
import { partByThread, type CallGraph, type Group } from "./placement.js";
import { hasPeersOutside, isSameComponent } from "./sameness.js";

/** One version of a contribution, as far as it is known before anything runs. */
export interface Layout {
  readonly components: readonly BuiltComponent[];
  readonly graph: CallGraph;
  readonly tracksCalls: boolean;
  /** The components that keep state for a request. */
  readonly requestKeepers: readonly BuiltComponent[];
}

export interface RunningLayout extends Layout {
  readonly threadsOf: ReadonlyMap<string, readonly Isolate[]>;
  /** The components that did not start. */
  readonly failed: ReadonlySet<string>;
}

export interface PlannedGroup extends Group {
  readonly threadCount: number;
  /** The threads that it stays on. Undefined if it needs new ones. */
  readonly keptThreads: readonly Isolate[] | undefined;
}

export interface UpdatePlan {
  readonly groups: readonly PlannedGroup[];
  /** The components that keep running as they are. */
  readonly kept: ReadonlySet<string>;
}

/** Decides what `next` takes over from `running`, and changes nothing. A first version takes over nothing. */
export function planUpdate(
  next: Layout,
  groups: readonly Group[],
  running: RunningLayout | undefined,
): UpdatePlan {
  const kept = running ? unchangedSince(running, next) : new Set<string>();
  const threadsOf = (uri: string) => (kept.has(uri) ? running?.threadsOf.get(uri) : undefined);
  const planned = groups
    .flatMap((group) => partByThread(group, (uri) => threadsOf(uri)?.[0]?.thread))
    .map((group): PlannedGroup => {
      const { members, profile } = group;
      const threadCount = members.reduce((most, { isolation }) => Math.max(most, isolation.workers), 1);
      // A group stays on its threads if any member stays, and they still suit it.
      const staying = members.find(({ uri }) => kept.has(uri));
      const held = (staying && threadsOf(staying.uri)) ?? [];
      const suits = held.length === threadCount && isDeepStrictEqual(held[0]?.profile, profile);
      return { ...group, threadCount, keptThreads: suits ? held : undefined };
    });
  for (const { members, keptThreads } of planned)
    if (keptThreads === undefined) for (const { uri } of members) kept.delete(uri);
  return { groups: planned, kept };
}

/**
 * The wires by which kept components leave through a binding, each with its successor. A way out
 * closes with the version that opened it, so such a component must turn to the new one.
 */
export function replacedExits(
  running: Layout,
  next: Layout,
  kept: ReadonlySet<string>,
): { before: Endpoint; after: Endpoint }[] {
  const exitsOf = ({ references }: BuiltComponent) =>
    references.flatMap(({ targets }) => targets.filter(({ binding }) => binding));
  const earlier = byUri(running.components);
  return next.components.flatMap((component) => {
    const old = kept.has(component.uri) ? earlier.get(component.uri) : undefined;
    const later = exitsOf(component);
    return old ? exitsOf(old).map((before, index) => ({ before, after: later[index] as Endpoint })) : [];
  });
}

const byUri = (components: readonly BuiltComponent[]) => new Map(components.map((each) => [each.uri, each]));

function unchangedSince(running: RunningLayout, next: Layout): Set<string> {
  // These reach into every component's spec.
  const settings = ({ tracksCalls, requestKeepers }: Layout) => [
    tracksCalls,
    requestKeepers.map(({ uri }) => uri),
  ];
  if (!isDeepStrictEqual(settings(running), settings(next))) return new Set();
  const earlier = byUri(running.components);
  const isUnchanged = (component: BuiltComponent) => {
    const before = earlier.get(component.uri);
    if (before === undefined || running.failed.has(component.uri) || hasPeersOutside(component)) return false;
    return (
      next.graph.reentry.get(component) === running.graph.reentry.get(before) &&
      isSameComponent(component, before)
    );
  };
  return new Set(next.components.filter(isUnchanged).map(({ uri }) => uri));
}
