import { cached } from "../util/collections.js";
import type { Contract } from "./contract.js";

export interface ParameterNames {
  readonly names: readonly string[];
  readonly required: readonly string[];
}

/** By operation. It is all that a language with keyword arguments needs of a contract. */
export type ParameterTable = ReadonlyMap<string, ParameterNames>;

const tables = new WeakMap<Contract, ParameterTable>();

export const parameterTable = (contract: Contract): ParameterTable =>
  cached(tables, contract, () => {
    const entries = contract.operations.map(({ name, parameters }): [string, ParameterNames] => [
      name,
      {
        names: parameters.map((each) => each.name),
        required: parameters.filter((each) => !each.isOptional).map((each) => each.name),
      },
    ]);
    return new Map(entries);
  });
