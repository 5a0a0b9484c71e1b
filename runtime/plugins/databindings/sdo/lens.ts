import {
  ANY,
  faultOf,
  operationOf,
  type Contract,
  type DataType,
  type NamedTypes,
} from "../../../internal/guest.js";
import { opposite, parameterAt, type Direction, type Lens } from "../../shared/lens.js";
import { isRecord } from "../../shared/records.js";
import { DataObject, faceOf } from "./data-object.js";
import type { TypeScope } from "./factory.js";
import { CONTENT, load, toPlain } from "./node.js";
import { label, unlabel } from "./plain-form.js";
import { OPEN, Slot, type Shape } from "./types.js";

/** A record is a DataObject, a list of records an array of them, and a simple value itself. */
export function toDataObjects(value: unknown, shape: Shape = OPEN): unknown {
  if (Array.isArray(value)) return value.map((item) => toDataObjects(item, shape));
  return isRecord(value) ? faceOf(load(value, shape)) : value;
}

export function sdoLens(contract: Contract | undefined, scope: TypeScope): Lens {
  const types: NamedTypes = contract?.types ?? {};

  function converter(direction: Direction, type: DataType = ANY): (value: unknown) => unknown {
    const slot = new Slot("", type, false, types);
    if (direction === "out") {
      const needsLabel = slot.isUntyped && slot.item.kind === "any";
      return (value) =>
        label((needsLabel && value instanceof DataObject && value[CONTENT].shape.key) || "", toPlain(value));
    }
    return (message) => {
      const [key, value] = unlabel(message);
      return toDataObjects(value, slot.type ?? scope.find(key));
    };
  }

  return (name, request) => {
    const operation = operationOf(contract, name);
    const response = opposite(request);
    return {
      args: (args) => args.map((arg, index) => converter(request, parameterAt(operation, index)?.type)(arg)),
      result: converter(response, operation?.result?.type),
      fault(error) {
        const fault = faultOf(operation, error);
        if (fault && "detail" in error) error.detail = converter(response, fault.type)(error.detail);
        else if (error.detail instanceof DataObject) error.detail = error.detail.toJSON();
      },
    };
  };
}
