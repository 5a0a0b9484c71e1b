import { failure, type ServiceRuntimeException } from "../../errors/exceptions.js";
import { didYouMean } from "../../monitor/suggest.js";
import { isOperationName, isServiceProxy, methodsOf } from "../codec/by-reference.js";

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

/** Calls an object's operations. Any name may be one on the proxy of a service, which knows its own. */
export class MethodTable {
  private names = new Set<string>();
  private readonly isProxy: boolean;

  constructor(
    private readonly name: string,
    private readonly target: object,
  ) {
    this.isProxy = isServiceProxy(target);
  }

  /** Throws NO_SUCH_OPERATION. */
  apply({ operation, args }: { readonly operation: string; readonly args: unknown[] }): unknown {
    const method: unknown = this.has(operation) && Reflect.get(this.target, operation);
    if (typeof method !== "function") throw noSuchOperation(this.name, operation, [...this.names]);
    return Reflect.apply(method, this.target, args);
  }

  private has(operation: string): boolean {
    if (this.isProxy) return isOperationName(operation);
    // Looked up again on a miss, since methods may be added as it goes.
    if (!this.names.has(operation)) this.names = new Set(methodsOf(this.target));
    return this.names.has(operation);
  }
}
