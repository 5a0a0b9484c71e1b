import { Decimal, Double } from "../../wire/codec/values.js";
import type { ComponentSpec } from "../protocol.js";

function exactly(value: unknown, type: string | undefined): unknown {
  if (Array.isArray(value)) return value.map((item) => exactly(item, type));
  if (typeof value === "number" && (type === "double" || type === "float")) return new Double(value);
  return typeof value === "string" && type === "decimal" ? new Decimal(value) : value;
}

/** A copy for one instance. The exact types are applied here, as posting a spec to its thread would strip them. */
export function propertiesOf({
  properties,
  propertyTypes,
  wantsExactValues,
}: ComponentSpec): ReadonlyMap<string, unknown> {
  const copy = structuredClone(properties);
  return wantsExactValues
    ? new Map([...copy].map(([name, value]) => [name, exactly(value, propertyTypes?.get(name))]))
    : copy;
}
