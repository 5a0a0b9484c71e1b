import type { InterceptorFactory } from "../../wire/calls/interceptor.js";
import { noSuchOperation } from "../../wire/calls/operations.js";

export interface OperationNames {
  readonly contractName: string;
  readonly operations: readonly string[];
}

/** Holds a wire to a contract's operations, and leaves its messages unread. */
const createInterceptor: InterceptorFactory<OperationNames> = ({ contractName, operations }) => {
  const known = new Set(operations);
  return ({ operation }) => {
    if (known.has(operation)) return undefined;
    throw noSuchOperation(contractName, operation, operations);
  };
};

export default createInterceptor;
