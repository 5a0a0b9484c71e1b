import { failure, type ServiceRuntimeException } from "../../errors/exceptions.js";
import { didYouMean } from "../../monitor/suggest.js";

/** No operation has this name. The failure to find it lists those that there are, as `operations`. */
export const LIST_OPERATIONS = "_listOperations";

export function noSuchOperation(
  component: string,
  operation: string,
  known: readonly string[],
): ServiceRuntimeException {
  const name = operation.slice(0, 200);
  const remedy =
    known.length === 0 ? "It has none; give it a public function or method." : didYouMean(name, known);
  const error = failure("NO_SUCH_OPERATION", `${component} has no operation "${name}". ${remedy}`, {
    component,
  });
  return operation === LIST_OPERATIONS ? Object.assign(error, { operations: [...known] }) : error;
}

/** An object's own and inherited methods, except Object's and those whose names start with `_`. */
export function methodsOf(target: object): string[] {
  const names = new Set<string>();
  for (
    let owner: unknown = target;
    owner !== null && owner !== Object.prototype && owner !== Function.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value === "function" && name !== "constructor" && !name.startsWith("_")) names.add(name);
    }
  }
  return [...names];
}
