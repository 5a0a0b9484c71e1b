import {
  ANY,
  resolveType,
  type Contract,
  type DataType,
  type Fault,
  type Field,
  type Operation,
} from "../contracts/contract.js";
import type { MessagePart } from "./databinding.js";

/** The element that a class names for itself. */
function rootOf(declared: DataType, contract: Contract | undefined): MessagePart["element"] | undefined {
  const type = resolveType(declared, contract?.types ?? {});
  if (type.kind === "nullable") return rootOf(type.type, contract);
  return type.kind === "record" ? type.element : undefined;
}

function partOf(
  contract: Contract | undefined,
  field: Field | undefined,
  name: string,
  path: string,
): MessagePart {
  const { namespace = "", name: local = field?.name ?? name } =
    field?.xml ?? rootOf(field?.type ?? ANY, contract) ?? {};
  return {
    type: field?.type ?? ANY,
    types: contract?.types ?? {},
    element: { namespace, name: local },
    path,
  };
}

export const operationOf = (contract: Contract | undefined, name: string): Operation | undefined =>
  contract?.operations.find((operation) => operation.name === name);

export function argumentPart(contract: Contract | undefined, name: string, index: number): MessagePart {
  const operation = operationOf(contract, name);
  return partOf(contract, operation?.parameters[index] ?? operation?.rest, `arg${index}`, `args[${index}]`);
}

export function resultPart(contract: Contract | undefined, name: string): MessagePart {
  return partOf(contract, operationOf(contract, name)?.result, "result", "result");
}

export function faultPart(contract: Contract | undefined, { name, type, element }: Fault): MessagePart {
  return {
    type,
    types: contract?.types ?? {},
    element: element ?? rootOf(type, contract) ?? { namespace: "", name },
    path: name,
  };
}
