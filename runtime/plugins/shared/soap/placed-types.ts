import type { DataType, Field, NamedTypes } from "../../../spi.js";
import { elementOf } from "./port.js";

const placedField = (field: Field): Field => ({
  ...field,
  type: placed(field.type),
  xml: field.xml ?? { ...elementOf(field), node: "element" },
});

/**
 * The type with a place in XML for every field, as a schema's types have. The mapping then writes an
 * empty list as nothing, rather than as a marked element that other toolkits would take for an item.
 */
export function placed(type: DataType): DataType {
  switch (type.kind) {
    case "record":
      return { ...type, fields: type.fields.map(placedField), rest: type.rest && placed(type.rest) };
    case "array":
    case "set":
      return { ...type, item: placed(type.item) };
    case "nullable":
      return { ...type, type: placed(type.type) };
    case "union":
      return { ...type, options: type.options.map(placed) };
    case "tuple":
      return { ...type, items: type.items.map(placed) };
    case "map":
      return { ...type, key: placed(type.key), value: placed(type.value) };
    default:
      return type;
  }
}

export const placedTypes = (types: NamedTypes): NamedTypes =>
  Object.fromEntries(Object.entries(types).map(([name, type]) => [name, placed(type)]));
