import type { DataBinding, TransformerSpec } from "../../databinding/databinding.js";
import { VALUE } from "../../databinding/planner.js";
import type { Location } from "../../monitor/problem.js";
import type { Context } from "../context.js";

function isSound(edge: Partial<TransformerSpec> | undefined): boolean {
  const isNamed = [edge?.from, edge?.to, edge?.module].every((text) => typeof text === "string");
  return isNamed && Number.isFinite(edge?.weight) && Number(edge?.weight) > 0;
}

/** Loads them all, since any of them may hold the cheapest edge. Leaves out those that it reports. */
export async function loadDataBindings(
  from: Location,
  { registry, monitor }: Context,
): Promise<Map<string, DataBinding>> {
  const known = new Map<string, DataBinding>([[VALUE, { transformers: [] }]]);
  for (const name of registry.databindings.elements) {
    const databinding = await registry.databindings.use(name, from, monitor);
    if (databinding === undefined) continue;
    if (Array.isArray(databinding.transformers) && databinding.transformers.every(isSound)) {
      known.set(name, databinding);
    } else {
      const remedy = "Give each a from, a to, a weight above zero, and its module's URL as a string.";
      monitor.error(
        "ExtensionLoadFailed",
        from,
        `The databinding "${name}" has faulty transformers.`,
        remedy,
      );
    }
  }
  return known;
}
