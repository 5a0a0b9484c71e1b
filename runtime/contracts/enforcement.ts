// What the assembly does with contracts: it compares the ends of wires, and has their calls checked.
import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import type { InterceptorSpec } from "../wire/calls/interceptor.js";
import type { CheckSettings } from "./checks/interceptor.js";
import { findIncompatibility } from "./compatibility.js";
import { ANY, type Contract } from "./contract.js";

const MODULE = new URL("./checks/interceptor.js", import.meta.url).href;

/** Holds calls to a contract's operations and types. */
export function contractCheck(contract: Contract, wantsExactValues: boolean | undefined): InterceptorSpec {
  const settings: CheckSettings = { contract, wantsExactValues: wantsExactValues ?? false };
  return { module: MODULE, settings };
}

/** Holds calls to a contract's operations alone, for an end whose messages are not plain values. */
export function operationsCheck({ name, operations }: Contract): InterceptorSpec {
  const anything = { name: "value", type: ANY, isOptional: true };
  const untyped = operations.map((operation) => ({
    ...operation,
    parameters: operation.parameters.map(() => anything),
    rest: operation.rest && anything,
    result: operation.result && anything,
    faults: [],
  }));
  return contractCheck({ name, operations: untyped, types: {} }, false);
}

export interface Joint {
  readonly messageId: string;
  readonly location: Location;
  /** Starts the message, as in `Reference "tax" of "Cart" cannot call "Tax"`. */
  readonly subject: string;
}

/** Reports an error if a holder of `source` cannot call `target`. A dynamic end fits anything. */
export function requireCompatible(
  source: Contract | undefined,
  target: Contract | undefined,
  { messageId, location, subject }: Joint,
  monitor: Reporter,
): void {
  const found = source && target && findIncompatibility(source, target);
  if (found) monitor.error(messageId, location, `${subject}: ${found.reason}.`, found.remedy);
}
