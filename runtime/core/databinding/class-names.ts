// For languages that declare no types, the wire's contract says which class each record becomes.
import { resolveType, type Contract, type DataType, type Field } from "../contracts/contract.js";
import { className } from "../contracts/fault-names.js";

/** The type inside a schema's element has the key "{urn:shop}<order>", and takes the element's name. */
const nameIn = (key: string) => /<([^<>}]*)>[^}]*$/.exec(key)?.[1] ?? key;

/** `otherwise` names a record that has no name of its own. */
function withOrigins(type: DataType, otherwise?: string): DataType {
  switch (type.kind) {
    case "record": {
      const name = type.xmlType?.name ?? otherwise;
      const rest = type.rest && withOrigins(type.rest);
      return {
        ...type,
        fields: type.fields.map(placed),
        rest,
        origin: type.declaredAs ?? (name && className(name)),
      };
    }
    case "nullable":
      return { ...type, type: withOrigins(type.type, otherwise) };
    case "array":
    case "set":
    case "stream":
      return { ...type, item: withOrigins(type.item, otherwise) };
    case "tuple":
      return { ...type, items: type.items.map((item) => withOrigins(item)) };
    case "union":
      return { ...type, options: type.options.map((option) => withOrigins(option)) };
    case "map":
      return { ...type, key: withOrigins(type.key), value: withOrigins(type.value) };
    default:
      return type;
  }
}

const placed = (field: Field): Field => ({
  ...field,
  type: withOrigins(field.type, field.xml?.name),
});

/** Many ends may share one large contract. */
const copies = new WeakMap<Contract, Contract>();

/** A copy in which each record's `origin` is the bare name of its class. A fault's record has the fault's name. */
export function withClassNames(contract: Contract): Contract {
  const known = copies.get(contract);
  if (known) return known;
  const types = Object.fromEntries(
    Object.entries(contract.types).map(([key, type]) => [
      key,
      withOrigins(type, type.kind === "record" ? nameIn(key) : undefined),
    ]),
  );
  const operations = contract.operations.map((operation) => ({
    ...operation,
    parameters: operation.parameters.map(placed),
    rest: operation.rest && placed(operation.rest),
    result: operation.result && placed(operation.result),
    faults: operation.faults.map((fault) => {
      const type = resolveType(withOrigins(fault.type), types);
      return type.kind === "record" ? { ...fault, type: { ...type, origin: className(fault.name) } } : fault;
    }),
  }));
  const copy = { ...contract, types, operations };
  copies.set(contract, copy);
  return copy;
}
