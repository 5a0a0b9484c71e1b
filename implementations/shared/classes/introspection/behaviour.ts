import type { Behaviour } from "../../../../runtime/spi.js";

function union(lists: readonly (readonly string[] | undefined)[]): string[] | undefined {
  const names = new Set(lists.flatMap((list) => list ?? []));
  return names.size === 0 ? undefined : [...names];
}

/** All that any of them says. */
export function combine(parts: readonly Behaviour[]): Behaviour {
  const callbacks = parts.flatMap(({ callback }) => callback ?? []);
  return {
    oneWay: union(parts.map(({ oneWay }) => oneWay)),
    endingOperations: union(parts.map(({ endingOperations }) => endingOperations)),
    isConversational: parts.some(({ isConversational }) => isConversational) || undefined,
    callback: callbacks.length === 0 ? undefined : { oneWay: union(callbacks.map(({ oneWay }) => oneWay)) },
  };
}

/** What a decorator or a JSDoc tag says of an operation, if anything. */
export function behaviourOfOperation(mark: string, operation: string): Behaviour | undefined {
  if (mark === "OneWay") return { oneWay: [operation] };
  return mark === "EndsConversation" ? { endingOperations: [operation] } : undefined;
}
