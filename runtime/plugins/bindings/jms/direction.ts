import { resolveType, type Contract, type Field } from "../../../spi.js";
import { BindingProblem } from "../../shared/binding-problem.js";
import { portOf, type Port } from "../../shared/soap/port.js";
import type { Settings, WireFormat } from "./settings.js";

/** How an endpoint's calls travel, or how its callbacks do. */
export interface Direction {
  readonly settings: Settings;
  readonly port: Port;
}

function carries({ content, isText }: WireFormat, fields: readonly Field[], { types }: Contract): boolean {
  const fits = ({ type }: Field) => {
    const shape = resolveType(type, types);
    const { kind } = shape.kind === "nullable" ? resolveType(shape.type, types) : shape;
    return kind === "any" || kind === (isText ? "string" : "bytes");
  };
  return content !== "raw" || (fields.length <= 1 && fields.every(fits));
}

function checkFormats({ requestFormat, responseFormat }: Settings, contract: Contract): void {
  for (const { name, parameters, result } of contract.operations) {
    const sides = [
      [requestFormat, parameters, "arguments"],
      [responseFormat, result ? [result] : [], "result"],
    ] as const;
    for (const [format, fields, what] of sides) {
      if (carries(format, fields, contract)) continue;
      throw new BindingProblem(
        "WireFormatMismatch",
        `${format.name} carries one ${format.isText ? "string" : "byte array"}, so not the ${what} of "${name}".`,
        "Change the operation, or use an XML wire format.",
      );
    }
  }
}

export function directionOf(
  settings: Settings,
  contract: Contract | undefined,
  oneWay: readonly string[] | undefined,
  name: string,
): Direction {
  if (contract && !contract.isInferred) checkFormats(settings, contract);
  return { settings, port: portOf(contract, undefined, oneWay ?? [], name) };
}
