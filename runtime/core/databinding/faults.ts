import { resolveType } from "../contracts/contract.js";
import { setField } from "../wire/codec/values.js";
import type { MessagePart, Transform } from "./databinding.js";

const OF_EVERY_ERROR = new Set(["name", "message", "stack", "cause", "component"]);
const hasOwnFields = (databinding: string) => databinding === "value" || databinding === "class";

/**
 * As a value or an instance, a fault's record is the error's own fields. In any other databinding it is one document,
 * the error's `detail`. The error changes in place, since its identity says where it came from.
 */
export function convertFault(
  error: Error,
  part: MessagePart,
  from: string,
  to: string,
  transform: Transform,
): Error {
  const fields = error as unknown as Record<string, unknown>;
  const type = resolveType(part.type, part.types);
  let given = fields.detail;
  let taken = ["detail"];
  if (type.kind === "record" && hasOwnFields(from)) {
    const own = type.rest ? Object.keys(error).filter((key) => !OF_EVERY_ERROR.has(key)) : [];
    taken = [...type.fields.map(({ name }) => name), ...own];
    given = Object.fromEntries(taken.map((key) => [key, fields[key]]));
  }
  if (given === undefined) return error;
  const converted = transform(given);
  for (const key of taken) if (!OF_EVERY_ERROR.has(key)) Reflect.deleteProperty(error, key);
  const entries = type.kind === "record" && hasOwnFields(to) ? (converted as object) : { detail: converted };
  for (const [key, value] of Object.entries(entries)) {
    if (!OF_EVERY_ERROR.has(key) || (key === "message" && typeof value === "string"))
      setField(fields, key, value);
  }
  return error;
}
