import { isFailure } from "../errors/exceptions.js";
import type { InvokeOptions, Invoker } from "../extensions/binding-parts.js";
import type { Implementation, OperationOutline } from "../extensions/implementation-type.js";
import { LIST_OPERATIONS } from "../wire/calls/operations.js";

/** Only loaded code knows all its operations, and every runner names them as it refuses one that it lacks. */
export async function describeService(
  invoke: Invoker["invoke"],
  implementation: Implementation | undefined,
  options: InvokeOptions | undefined,
): Promise<OperationOutline[]> {
  try {
    await invoke(LIST_OPERATIONS, [], { ...options, conversation: undefined });
    return [];
  } catch (error) {
    if (!isFailure(error) || error.code !== "NO_SUCH_OPERATION") throw error;
    const { operations = [] } = error as { operations?: readonly string[] };
    return operations.map((name) => ({ name, ...implementation?.parametersOf?.(name) }));
  }
}
