import type { ResolveContext } from "../../../runtime/spi.js";
import type { Plan, PlannedBean } from "../plan.js";
import { cyclesAmong } from "./cycles.js";
import { placeInScopes } from "./scopes.js";

/** Reports the beans that cannot be made because of those that they hold. */
export function checkGraph(
  beans: readonly (PlannedBean | undefined)[],
  { monitor, contribution }: ResolveContext,
): Plan["within"] {
  const locationOf = ({ place }: PlannedBean) => ({ ...place, file: contribution.display(place.file) });
  for (const cycle of cyclesAmong(beans)) {
    monitor.error(
      "BeanCycle",
      locationOf(cycle[0] as PlannedBean),
      `None of these beans can be constructed first: ${cycle.map(({ name }) => name).join(" -> ")}.`,
      "Let a singleton among them take the next as a property.",
    );
  }
  const { within, mismatches } = placeInScopes(beans);
  for (const { holder, held, tie } of mismatches) {
    const own = tie === holder ? `has the scope ${tie.scope}` : `holds the ${tie.scope} bean "${tie.name}"`;
    monitor.error(
      "BeanScopeMismatch",
      locationOf(holder),
      `The bean "${holder.name}" ${own}, so it cannot hold the ${held.scope} bean "${held.name}".`,
      "Give them one scope, or move one into a component of its own and reach it by a reference.",
    );
  }
  return within;
}
