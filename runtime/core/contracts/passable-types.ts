// Where a contract declares handles and streams.
import { append, cached } from "../util/collections.js";
import {
  ANY,
  type Contract,
  type DataType,
  type Field,
  type NamedTypes,
  type Operation,
  type PassableType,
} from "./contract.js";

const isPassableType = (type: DataType): type is PassableType =>
  type.kind === "handle" || type.kind === "stream";

const typesIn = ({ parameters, rest, result }: Operation): DataType[] =>
  [...parameters, rest, result].flatMap((field) => (field ? [field.type] : []));

function partsOf(type: DataType): readonly DataType[] {
  if (type.kind === "record") return [...type.fields.map((field) => field.type), type.rest ?? ANY];
  if (type.kind === "handle") return type.operations?.flatMap(typesIn) ?? [];
  if (type.kind === "map") return [type.key, type.value];
  if (type.kind === "nullable") return [type.type];
  if (type.kind === "union") return type.options;
  return "items" in type ? type.items : "item" in type ? [type.item] : [];
}

/** These types and all that they are made of. Without `types`, names are not followed. */
function within(roots: readonly DataType[], types: NamedTypes = {}): DataType[] {
  const found = new Set(roots);
  for (const type of found) {
    if (type.kind === "named" && Object.hasOwn(types, type.name)) found.add(types[type.name] ?? ANY);
    for (const part of partsOf(type)) found.add(part);
  }
  return [...found];
}

const namesIn = (types: readonly DataType[]) =>
  types.flatMap((type) => (type.kind === "named" ? [type.name] : []));

const holders = new WeakMap<NamedTypes, Set<string>>();

/** The names of the types that hold a handle or a stream, however deep. */
export const passableNames = (types: NamedTypes): ReadonlySet<string> =>
  cached(holders, types, () => findHolders(types));

function findHolders(types: NamedTypes): Set<string> {
  const found = new Set<string>();
  const users = new Map<string, string[]>();
  for (const [name, type] of Object.entries(types)) {
    const parts = within([type]);
    if (parts.some(isPassableType)) found.add(name);
    for (const used of namesIn(parts)) append(users, used, name);
  }
  for (const name of found) for (const user of users.get(name) ?? []) found.add(user);
  return found;
}

export function passingOperations({ operations, types }: Contract): Operation[] {
  const holds = (type: DataType) =>
    isPassableType(type) || (type.kind === "named" && passableNames(types).has(type.name));
  return operations.filter((operation) => within(typesIn(operation)).some(holds));
}

/** The named types that its handles and streams refer to. */
export function typesOfPassables({ operations, types }: Contract): NamedTypes {
  const passables = within(operations.flatMap(typesIn), types).filter(isPassableType);
  return Object.fromEntries(namesIn(within(passables, types)).map((name) => [name, types[name] ?? ANY]));
}

const fieldAsData = (field: Field): Field => ({ ...field, type: asData(field.type) });

function asData(type: DataType): DataType {
  switch (type.kind) {
    case "handle":
    case "stream":
      return ANY;
    case "record":
      return { ...type, fields: type.fields.map(fieldAsData), rest: type.rest && asData(type.rest) };
    case "array":
    case "set":
      return { ...type, item: asData(type.item) };
    case "tuple":
      return { ...type, items: type.items.map(asData) };
    case "map":
      return { ...type, key: asData(type.key), value: asData(type.value) };
    case "nullable": {
      const inner = asData(type.type);
      return inner === ANY ? ANY : { ...type, type: inner };
    }
    case "union": {
      const options = type.options.map(asData);
      return options.includes(ANY) ? ANY : { ...type, options };
    }
    default:
      return type;
  }
}

/** For a binding, which describes only data: each handle and stream is `any`. */
export function withoutPassables(contract: Contract): Contract {
  const operations = contract.operations.map((operation) => ({
    ...operation,
    parameters: operation.parameters.map(fieldAsData),
    rest: operation.rest && fieldAsData(operation.rest),
    result: operation.result && fieldAsData(operation.result),
    faults: operation.faults.map((fault) => ({ ...fault, type: asData(fault.type) })),
  }));
  const types = Object.entries(contract.types).map(([name, type]) => [name, asData(type)] as const);
  return { ...contract, operations, types: Object.fromEntries(types) };
}
