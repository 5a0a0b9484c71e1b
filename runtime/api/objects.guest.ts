// Evaluated inside a component, in any mode, only if it uses `class` or `sdo`.
import type { Contract } from "../core/contracts/contract.js";
import type { View, Views } from "../core/databinding/databinding.js";
import type { ClassFinder, Objects, Signatures, UserClass } from "../core/databinding/objects.js";
import { classLens } from "../plugins/databindings/class/lens.js";
import { DataList, DataObject } from "../plugins/databindings/sdo/data-object.js";
import { TypeScope } from "../plugins/databindings/sdo/factory.js";
import { sdoLens, toDataObjects } from "../plugins/databindings/sdo/lens.js";
import { through, type Direction, type Lens } from "../plugins/shared/lens.js";

const entry = <Value>(record: Readonly<Record<string, Value>>, key: string) =>
  Object.hasOwn(record, key) ? record[key] : undefined;

export function createObjects({ services, references, schema, properties = {} }: Views): Objects {
  const views = [...Object.values(services), ...Object.values(references)];
  const scope = new TypeScope(
    [schema, ...views.map(({ contract }) => contract)].map((each) => each?.types ?? {}),
  );
  const classes = new Map<string, UserClass>();
  let findInScript: ClassFinder | undefined;
  const lenses = new Map<View, Lens | undefined>();
  let signatures: Signatures = { service: undefined, references: {} };

  function makeLens({ databinding, contract }: View, own: Contract | undefined): Lens | undefined {
    if (databinding === "sdo") return sdoLens(contract, scope);
    if (databinding !== "class") return undefined;
    if (findInScript) return classLens(contract, contract, findInScript);
    return classLens(own, contract, (origin) => classes.get(origin));
  }

  function lensOf(view: View | undefined, own: Contract | undefined): Lens | undefined {
    if (view && !lenses.has(view)) lenses.set(view, makeLens(view, own));
    return view && lenses.get(view);
  }

  const onService =
    (request: Direction): Objects["serve"] =>
    (service, operation, args, action) => {
      const own = entry(signatures.services ?? {}, service) ?? signatures.service;
      const lens = lensOf(entry(services, service) ?? entry(services, ""), own);
      return lens ? through(lens(operation, request), args, action) : action(args);
    };

  return {
    api: { DataFactory: scope, DataObject, DataList },
    provideSignatures: (given) => void (signatures = given),
    provideClass: (origin, type) => void classes.set(origin, type),
    findClassesWith: (find) => void (findInScript = find),
    property: (name, value) => toDataObjects(value, scope.find(entry(properties, name) ?? "")),
    serve: onService("in"),
    callSelf: onService("out"),
    call(reference, operation, args, action) {
      const lens = lensOf(entry(references, reference), entry(signatures.references, reference));
      return lens ? through(lens(operation, "out"), args, action) : action(args);
    },
  };
}
