import { ANY, faultOf, operationOf, type ClassFinder, type Contract } from "../../../internal/guest.js";
import { opposite, parameterAt, type Lens } from "../../shared/lens.js";
import { InstanceConverter } from "./instances.js";

/** `own` is what the component's code declares, and so names its classes. `wire` may be another interface. */
export function classLens(
  own: Contract | undefined,
  wire: Contract | undefined,
  findClass: ClassFinder,
): Lens {
  const converters = {
    in: new InstanceConverter("in", own?.types ?? {}, wire?.types ?? {}, findClass),
    out: new InstanceConverter("out", own?.types ?? {}, wire?.types ?? {}, findClass),
  };
  return (name, request) => {
    const [declared, onWire] = [operationOf(own, name), operationOf(wire, name)];
    const [there, back] = [converters[request], converters[opposite(request)]];
    return {
      args: (args) =>
        args.map((arg, index) =>
          there.converter(parameterAt(declared, index)?.type ?? ANY, parameterAt(onWire, index)?.type)(arg),
        ),
      result: back.converter(declared?.result?.type ?? ANY, onWire?.result?.type),
      fault(error) {
        const fault = faultOf(declared, error);
        if (fault) back.fault(error, fault.type, faultOf(onWire, error)?.type);
      },
    };
  };
}
