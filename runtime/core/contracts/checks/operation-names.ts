import { namesOperation, type InterceptorFactory } from "../../wire/calls/interceptor.js";
import { noSuchOperation } from "../../wire/calls/operations.js";

export interface OperationNames {
  readonly contractName: string;
  readonly operations: readonly string[];
}

/** Holds a wire to a contract's operations, and leaves its messages unread. */
const createInterceptor: InterceptorFactory<OperationNames> = ({ contractName, operations }) => {
  const known = new Set(operations);
  return (call) => {
    if (known.has(call.operation) || !namesOperation(call)) return undefined;
    throw noSuchOperation(contractName, call.operation, operations);
  };
};

export default createInterceptor;
