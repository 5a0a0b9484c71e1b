// What a factory makes has no known class until it is made, so its properties get their types then.
import type { ClassModel, ValueType } from "../../shared/classes/model.js";
import type { Value } from "../plan.js";
import { readingOf } from "../text.js";

const XSD_OF_PRIMITIVE: Readonly<Record<string, string | undefined>> = {
  string: "string",
  number: "double",
  boolean: "boolean",
  bigint: "integer",
};

function typeOfValue(value: unknown): ValueType {
  if (Array.isArray(value)) return { xsd: XSD_OF_PRIMITIVE[typeof value[0]], isMany: true };
  if (value instanceof Set) return { isMany: false, collection: { kind: "set" } };
  return { xsd: value instanceof Date ? "dateTime" : XSD_OF_PRIMITIVE[typeof value], isMany: false };
}

/** That which its class declares, if the context has read the class, or else that of the field's present value. */
export function typeOfMember(instance: object, name: string, model: ClassModel | undefined): ValueType {
  const site = model?.sites.find((each) => each.name === name);
  return site?.type ?? typeOfValue(Object.getOwnPropertyDescriptor(instance, name)?.value);
}

/** What the value already knows of its type stays. */
export function withType(value: Value, type: ValueType): Value {
  const { xsd, splitInto } = readingOf(type);
  const item = (each: Value, itemType = xsd) => withType(each, { xsd: itemType, isMany: false });
  switch (value.kind) {
    case "text":
      return { ...value, xsd: value.xsd ?? xsd, splitInto: value.splitInto ?? splitInto };
    case "sca":
      return { ...value, type: value.type ?? type };
    case "bean":
      return { ...value, wrapIn: value.wrapIn ?? splitInto };
    case "list":
    case "set":
      return { kind: splitInto ?? value.kind, items: value.items.map((each) => item(each)) };
    case "map":
    case "record": {
      const { collection } = type;
      if (collection === undefined || collection.kind === "set") return value;
      const keyType = collection.key ?? "string";
      return {
        kind: collection.kind,
        entries: value.entries.map(([key, each]) => [item(key, keyType), item(each)]),
      };
    }
    default:
      return value;
  }
}
