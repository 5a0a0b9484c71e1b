import { isFailure } from "../../errors/exceptions.js";
import { headersOf } from "../../wire/calls/headers.js";
import { namesOperation, type Completion, type InterceptorFactory } from "../../wire/calls/interceptor.js";
import { noSuchOperation } from "../../wire/calls/operations.js";
import { share, type SharedText } from "../../wire/calls/terms.js";
import type { Contract, Operation } from "../contract.js";
import { faultOf, namesOf } from "../fault-names.js";
import { typesOfPassables } from "../passable-types.js";
import { Checker } from "./checker.js";
import { argumentsCheck, resultCheck } from "./operation.js";

export interface CheckSettings {
  readonly contract: Contract;
  /** Whether the component on this side takes Double and Decimal. */
  readonly wantsExactValues: boolean;
  /** If present, it checks only the calls whose `contract` header is this. */
  readonly label?: string | undefined;
}

interface OperationCheck {
  readonly checkArguments: (args: unknown[]) => unknown[];
  readonly completion: Completion;
}

/** Callers and bindings know a fault by the contract's name, whatever its class is called. */
function withDeclaredName(error: unknown, operation: Operation): unknown {
  if (!(error instanceof Error) || isFailure(error)) return error;
  const name = faultOf(operation, error)?.name;
  if (name !== undefined && !namesOf(error).includes(name))
    Reflect.defineProperty(error, "name", { value: name, writable: true, configurable: true });
  return error;
}

/** Holds a service or a reference to its contract. */
const createInterceptor: InterceptorFactory<CheckSettings> = (
  { contract, wantsExactValues, label: wanted },
  { component, side, limits },
) => {
  let text: SharedText | undefined;
  const shared = () => (text ??= share(JSON.stringify(typesOfPassables(contract))));
  // What leaves is always marked: the far end's decoder drops the marks unless its engine wants them.
  const leaving = new Checker(contract.types, true, limits, { isArriving: false, shared });
  const arriving = new Checker(contract.types, wantsExactValues, limits, { isArriving: true, shared });
  const compile = (operation: Operation): OperationCheck => {
    const label = `${contract.name}.${operation.name}`;
    return {
      checkArguments: argumentsCheck(operation, label, side === "service" ? arriving : leaving),
      completion: {
        onValue: resultCheck(operation, label, side === "service" ? leaving : arriving),
        onError: (error) => withDeclaredName(error, operation),
      },
    };
  };
  const checks = new Map(contract.operations.map((operation) => [operation.name, compile(operation)]));
  return (call) => {
    if (!namesOperation(call)) return undefined;
    if (wanted !== undefined && headersOf(call)?.contract !== wanted) return undefined;
    const check = checks.get(call.operation);
    if (check === undefined)
      throw noSuchOperation(side === "service" ? component : contract.name, call.operation, [
        ...checks.keys(),
      ]);
    call.args = check.checkArguments(call.args);
    return check.completion;
  };
};

export default createInterceptor;
