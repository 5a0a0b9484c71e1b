import type { BuiltComponent } from "../assembly/assembly.js";
import { append } from "../util/collections.js";
import type { ThreadProfile } from "./launcher.js";
import type { Reentry } from "./protocol.js";

/** Components that share their threads. The nth thread holds those with at least n `workers`. */
export interface Group {
  readonly profile: ThreadProfile;
  readonly members: readonly BuiltComponent[];
  /** Names the threads, if other contributions share them. */
  readonly pool: string | undefined;
  /** Whether its members are together only for want of a `group`, and so may be parted. */
  readonly isDefault: boolean;
}

/** Bounds the threads that a long run of updates can leave a default group on. */
const MOST_PARTS = 8;
const DEFAULT_WORKERS = "workers ";

/** What the host demands, over what the composite asks for. */
export interface PlacementOptions {
  readonly pool?: string | undefined;
  readonly isInChildProcess?: boolean | undefined;
}

function groupKey({ uri, isolation, limits }: BuiltComponent, isPooled: boolean): string {
  if (isPooled && isolation.mode === "sandbox") return "pool";
  if (isolation.group !== undefined) return `group ${isolation.group}`;
  if (isolation.mode === "sandbox" || isolation.workers > 1) return `own ${uri}`;
  // A heap limit is a thread's, so workers share one only if they agree on it.
  return `${DEFAULT_WORKERS}${limits.memory} ${String(isolation.inProcessOfItsOwn)}`;
}

/** Leaves out inline components, which stay on the host's thread. */
export function place(components: readonly BuiltComponent[], options: PlacementOptions): Group[] {
  const groups = new Map<string, BuiltComponent[]>();
  for (const component of components) {
    if (component.isolation.mode === "inline") continue;
    append(groups, groupKey(component, options.pool !== undefined), component);
  }
  return [...groups].map(([key, members]) => {
    const holdsSandboxes = members.some(({ isolation }) => isolation.mode === "sandbox");
    const isInChildProcess =
      options.isInChildProcess === true || members.some(({ isolation }) => isolation.inProcessOfItsOwn);
    const heap = holdsSandboxes
      ? undefined
      : members.reduce((most, { limits }) => Math.max(most, limits.memory), 0);
    const pool = key === "pool" ? JSON.stringify([options.pool, isInChildProcess]) : undefined;
    const isDefault = key.startsWith(DEFAULT_WORKERS);
    return { members, pool, isDefault, profile: { holdsSandboxes, heap, isInChildProcess } };
  });
}

/**
 * Parts a default group by the thread that each member stays on. Those that an update starts have none, and are
 * a part of their own, so that code which hangs or exits as it loads cannot take the old version with it.
 */
export function partByThread(group: Group, staysOn: (uri: string) => number | undefined): Group[] {
  if (!group.isDefault) return [group];
  const parts = new Map<number | undefined, BuiltComponent[]>();
  for (const member of group.members) append(parts, staysOn(member.uri), member);
  const newcomers = parts.get(undefined);
  if (newcomers && parts.size > MOST_PARTS) {
    parts.delete(undefined);
    [...parts.values()]
      .reduce((least, part) => (part.length < least.length ? part : least))
      .push(...newcomers);
  }
  return [...parts.values()].map((members) => ({ ...group, members }));
}

export interface CallGraph {
  /** Targets before their callers, as far as cycles allow. */
  readonly order: readonly BuiltComponent[];
  readonly reentry: ReadonlyMap<BuiltComponent, Reentry>;
}

/** `sharesStack` tells whether other sandboxes may run on top of a component while it waits. */
export function analyseCalls(
  components: readonly BuiltComponent[],
  sharesStack: (component: BuiltComponent) => boolean,
): CallGraph {
  // Code on the host's thread can call anything, by way of `getService`.
  const isOpen = (component: BuiltComponent) =>
    component.isolation.mode === "inline" ||
    sharesStack(component) ||
    component.references.some(({ targets }) => targets.some(({ isExternal }) => isExternal));
  const acyclic = peel(components, () => false);
  const closed = peel(components, isOpen);
  const reentryOf = (component: BuiltComponent): Reentry => {
    if (!acyclic.has(component)) return "expected";
    return closed.has(component) || component.references.length === 0 ? "never" : "possible";
  };
  return {
    order: [...acyclic, ...components.filter((component) => !acyclic.has(component))],
    reentry: new Map(components.map((component) => [component, reentryOf(component)])),
  };
}

/** Removes components whose targets are all removed. What stays can reach a cycle or a pinned component. */
function peel(
  components: readonly BuiltComponent[],
  isPinned: (component: BuiltComponent) => boolean,
): Set<BuiltComponent> {
  const callers = new Map<string, BuiltComponent[]>(components.map(({ uri }) => [uri, []]));
  const remaining = new Map<BuiltComponent, number>();
  for (const component of components) {
    const targets = component.references
      .flatMap((reference) => reference.targets)
      .filter(({ isExternal }) => !isExternal);
    for (const target of targets) callers.get(target.component)?.push(component);
    remaining.set(component, isPinned(component) ? Infinity : targets.length);
  }
  const peeled = new Set(components.filter((component) => remaining.get(component) === 0));
  for (const { uri } of peeled) {
    for (const caller of callers.get(uri) ?? []) {
      const left = (remaining.get(caller) ?? 0) - 1;
      remaining.set(caller, left);
      if (left === 0) peeled.add(caller);
    }
  }
  return peeled;
}

/** Callers before their targets, except within a cycle. A callback does not count as a call. */
export function callersFirst(components: readonly BuiltComponent[]): BuiltComponent[] {
  const unvisited = new Map(components.map((component) => [component.uri, component]));
  const finished: BuiltComponent[] = [];
  // No recursion, since a chain of components may be longer than the stack is deep.
  const path: { component?: BuiltComponent; next: string[] }[] = [{ next: [...unvisited.keys()].reverse() }];
  for (let step = path.at(-1); step; step = path.at(-1)) {
    const uri = step.next.pop();
    const component = uri === undefined ? undefined : unvisited.get(uri);
    if (component) {
      unvisited.delete(component.uri);
      const targets = component.references.flatMap(({ isCallback, targets }) => (isCallback ? [] : targets));
      path.push({ component, next: targets.flatMap((each) => (each.isExternal ? [] : each.component)) });
    } else if (uri === undefined) {
      path.pop();
      if (step.component) finished.push(step.component);
    }
  }
  return finished.reverse();
}
