// For languages that declare no types, the wire's contract says which class each record becomes.
import { resolveType, type Contract, type DataType, type Field } from "../contracts/contract.js";

/** "{urn:shop}purchase-order" is PurchaseOrder. So is the type inside that element, "{urn:shop}<purchase-order>". */
function className(key: string): string {
  const local = key.slice(key.lastIndexOf("}") + 1);
  const words = (/^<([^>]*)>/.exec(local)?.[1] ?? local.replace(/-\d+$/, "")).split(/[-.]/);
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

/** `key` is what names the type: its entry in `types`, or the element that it is written inside. */
function withOrigins(type: DataType, key?: string): DataType {
  switch (type.kind) {
    case "record": {
      const name = type.origin?.slice(type.origin.lastIndexOf("#") + 1) ?? key;
      const rest = type.rest && withOrigins(type.rest);
      return { ...type, fields: type.fields.map(placed), rest, origin: name && className(name) };
    }
    case "nullable":
      return { ...type, type: withOrigins(type.type, key) };
    case "array":
    case "set":
      return { ...type, item: withOrigins(type.item, key) };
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
  type: withOrigins(field.type, field.xml && `<${field.xml.name}>`),
});

/** A copy in which each record's `origin` is the bare name of its class. A fault's record has the fault's name. */
export function withClassNames(contract: Contract): Contract {
  const types = Object.fromEntries(
    Object.entries(contract.types).map(([key, type]) => [
      key,
      withOrigins(type, type.kind === "record" ? key : undefined),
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
  return { ...contract, types, operations };
}
