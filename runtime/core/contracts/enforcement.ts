// What the assembly does with contracts: it compares the ends of wires, and has their calls checked.
import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import type { InterceptorSpec } from "../wire/calls/interceptor.js";
import type { CheckSettings } from "./checks/interceptor.js";
import type { OperationNames } from "./checks/operation-names.js";
import { findIncompatibility, type Incompatibility } from "./compatibility.js";
import type { Contract } from "./contract.js";
import { passableNames, passingOperations, withoutPassables } from "./passable-types.js";

const MODULE = new URL("./checks/interceptor.js", import.meta.url).href;
const NAMES_MODULE = new URL("./checks/operation-names.js", import.meta.url).href;

/** Holds calls to a contract's operations and types. With a `label`, only those whose `contract` header has it. */
export function contractCheck(
  contract: Contract,
  wantsExactValues: boolean | undefined,
  label?: string,
): InterceptorSpec {
  const settings: CheckSettings = { contract, wantsExactValues: wantsExactValues ?? false, label };
  return { module: MODULE, settings };
}

/** Holds calls to a contract's operations alone, before any message is read. */
export function operationCheck({ name, operations }: Contract): InterceptorSpec {
  const settings: OperationNames = { contractName: name, operations: operations.map((each) => each.name) };
  return { module: NAMES_MODULE, settings };
}

export const isCheck = ({ module }: InterceptorSpec): boolean => module === MODULE;

export const isPromotionCheck = (spec: InterceptorSpec): boolean =>
  isCheck(spec) && (spec.settings as CheckSettings).label !== undefined;

export interface Joint {
  readonly messageId: string;
  readonly location: Location;
  /** Starts the message, as in `Reference "tax" of "Cart" cannot call "Tax"`. */
  readonly subject: string;
}

/** Many wires join the same two contracts. */
const verdicts = new WeakMap<Contract, WeakMap<Contract, Incompatibility | undefined>>();

/** Reports an error if a holder of `source` cannot call `target`. A dynamic end fits anything. */
export function requireCompatible(
  source: Contract | undefined,
  target: Contract | undefined,
  { messageId, location, subject }: Joint,
  monitor: Reporter,
): void {
  if (source === undefined || target === undefined) return;
  const known = verdicts.get(source) ?? new WeakMap<Contract, Incompatibility | undefined>();
  if (!known.has(target)) verdicts.set(source, known.set(target, findIncompatibility(source, target)));
  const found = known.get(target);
  if (found) monitor.error(messageId, location, `${subject}: ${found.reason}.`, found.remedy);
}

/** The contract as a binding is to see it. It warns of each operation that declares what no binding carries. */
export function contractForBinding(
  contract: Contract,
  binding: { readonly name: string; readonly location: Location },
  monitor: Reporter,
): Contract {
  const passing = passingOperations(contract);
  for (const { name } of passing)
    monitor.warning(
      "OperationNotCarried",
      binding.location,
      `${contract.name}.${name} declares a function, a handle or a stream, which ${binding.name} cannot carry.`,
      "A call that passes one will fail. Give the binding an interface without it, or use plain data, such as an array.",
    );
  return passing.length > 0 || passableNames(contract.types).size > 0 ? withoutPassables(contract) : contract;
}
