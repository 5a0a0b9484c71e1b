// A component declares these once, for all its operations, so its beans must agree.
import type { ClassModel, Lifetime } from "../../shared/classes/model.js";
import type { PlannedBean } from "../plan.js";

export const methodsOf = ({ methods, functionFields }: ClassModel): string[] => [
  ...methods,
  ...functionFields,
];

/** The operations that are marked in every class that has them. */
export function markedInAll(
  models: readonly ClassModel[],
  markedIn: (model: ClassModel) => readonly string[],
): string[] {
  const marked = new Set(models.flatMap(markedIn));
  for (const model of models) {
    const own = new Set(markedIn(model));
    for (const name of methodsOf(model)) if (!own.has(name)) marked.delete(name);
  }
  return [...marked];
}

/** The beans of a conversation end together, as soon as any of them should. */
export function conversationLifetime(beans: readonly PlannedBean[], models: readonly ClassModel[]): Lifetime {
  const lifetimes = beans.flatMap(({ scope, model = -1 }) =>
    scope === "conversation" ? (models[model]?.conversationLifetime ?? []) : [],
  );
  const least = (key: keyof Lifetime) => {
    const given = lifetimes.flatMap((each) => each[key] ?? []);
    return given.length === 0 ? undefined : Math.min(...given);
  };
  return { maxAge: least("maxAge"), maxIdleTime: least("maxIdleTime") };
}
