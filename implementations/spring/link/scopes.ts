import { isShared, neededToFinish, type KeyedScope, type Plan, type PlannedBean } from "../plan.js";

type Beans = readonly (PlannedBean | undefined)[];

/** A bean that would outlive one that it holds. */
export interface ScopeMismatch {
  readonly holder: PlannedBean;
  readonly held: PlannedBean;
  /** The bean that ties the holder to another scope. It may be the holder itself. */
  readonly tie: PlannedBean;
}

/**
 * The request or conversation that each bean can be made only within: its own scope, or for one that is
 * made for each use, that of the beans it holds.
 */
export function placeInScopes(beans: Beans): { within: Plan["within"]; mismatches: ScopeMismatch[] } {
  const mismatches: ScopeMismatch[] = [];
  /** For each bean, the request or conversation bean that it is, or leads to. */
  const ties = new Map<PlannedBean, PlannedBean | undefined>();
  const tieOf = (holder: PlannedBean | undefined): PlannedBean | undefined => {
    if (holder === undefined || ties.has(holder)) return holder && ties.get(holder);
    let tie = isShared(holder) ? holder : undefined;
    const settle = () => ties.set(holder, tie?.scope === "singleton" ? undefined : tie);
    settle();
    for (const held of new Set(neededToFinish(holder).map((index) => tieOf(beans[index])))) {
      tie ??= held;
      if (held && tie && held.scope !== tie.scope) mismatches.push({ holder, held, tie });
    }
    settle();
    return ties.get(holder);
  };
  return { within: beans.map((bean) => (tieOf(bean)?.scope ?? null) as KeyedScope | null), mismatches };
}
