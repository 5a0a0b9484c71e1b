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
  const known = beans.filter((bean) => bean !== undefined);
  const heldBy = (holder: PlannedBean) => neededToFinish(holder).flatMap((index) => beans[index] ?? []);
  const unsharedHolders = new Map(known.map((bean) => [bean, new Set<PlannedBean>()]));
  for (const holder of known.filter((bean) => !isShared(bean)))
    for (const held of heldBy(holder)) unsharedHolders.get(held)?.add(holder);
  /** For each bean, the request or conversation bean that it is, or leads to. It grows as it is walked. */
  const ties = new Map(
    known.filter((bean) => isShared(bean) && bean.scope !== "singleton").map((bean) => [bean, bean]),
  );
  for (const [held, tie] of ties)
    for (const holder of unsharedHolders.get(held) ?? []) if (!ties.has(holder)) ties.set(holder, tie);
  const mismatches = known.flatMap((holder) => {
    const tie = ties.get(holder) ?? holder;
    return [...new Set(heldBy(holder).flatMap((each) => ties.get(each) ?? []))]
      .filter(({ scope }) => scope !== tie.scope)
      .map((held) => ({ holder, held, tie }));
  });
  const within = beans.map((bean) => ((bean && ties.get(bean)?.scope) ?? null) as KeyedScope | null);
  return { within, mismatches };
}
