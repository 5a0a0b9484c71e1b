import type { BuiltComponent } from "../assembly/assembly.js";
import type { Reentry } from "./protocol.js";
import type { ThreadProfile } from "./thread-launcher.js";

/** Components that share their threads. The nth thread holds those with at least n `workers`. */
export interface Group {
  readonly profile: ThreadProfile;
  readonly members: readonly BuiltComponent[];
}

function groupKey({ uri, isolation, limits }: BuiltComponent): string {
  if (isolation.group !== undefined) return `group ${isolation.group}`;
  if (isolation.mode === "sandbox" || isolation.workers > 1) return `own ${uri}`;
  // A heap limit is a thread's, so workers share one only if they agree on it.
  return `workers ${limits.memory} ${String(isolation.inProcessOfItsOwn)}`;
}

/** Leaves out inline components, which stay on the host's thread. */
export function place(components: readonly BuiltComponent[]): Group[] {
  const groups = new Map<string, BuiltComponent[]>();
  for (const component of components) {
    if (component.isolation.mode === "inline") continue;
    const key = groupKey(component);
    if (groups.get(key)?.push(component) === undefined) groups.set(key, [component]);
  }
  return [...groups.values()].map((members) => {
    const holdsSandboxes = members.some(({ isolation }) => isolation.mode === "sandbox");
    const heap = members.reduce((most, { limits }) => Math.max(most, limits.memory), 0);
    return { members, profile: { holdsSandboxes, heap: holdsSandboxes ? undefined : heap } };
  });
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
