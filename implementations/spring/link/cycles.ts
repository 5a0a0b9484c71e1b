import { isShared, neededToConstruct, neededToFinish, type PlannedBean } from "../plan.js";

/** The circles in which no bean can be made first. A shared one can be handed out before its properties are set. */
export function cyclesAmong(beans: readonly (PlannedBean | undefined)[]): PlannedBean[][] {
  const cycles: PlannedBean[][] = [];
  const visited = new Set<PlannedBean>();
  const reported = new Set<PlannedBean>();
  const trail: PlannedBean[] = [];
  const visit = (bean: PlannedBean | undefined) => {
    if (bean === undefined) return;
    if (visited.has(bean)) {
      if (reported.has(bean) || !trail.includes(bean)) return;
      reported.add(bean);
      cycles.push([...trail.slice(trail.indexOf(bean)), bean]);
      return;
    }
    visited.add(bean);
    trail.push(bean);
    const needed = isShared(bean) ? neededToConstruct(bean) : neededToFinish(bean);
    for (const index of new Set(needed)) visit(beans[index]);
    trail.pop();
  };
  for (const bean of beans) visit(bean);
  return cycles;
}
