// Errors with Node's codes and wording, since packages test for both.
import { load } from "../kit.js";

export type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** Loads the inspector only when there is something to show. */
export const show = (value: unknown, options?: object): string =>
  (load("node/inspect").inspect as (value: unknown, options?: object) => string)(value, options);

export const coded = (Type: ErrorConstructor, code: string, message: string): Error =>
  Object.assign(new Type(message), { code });

function received(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === "function") return `function ${value.name}`;
  if (typeof value !== "object") return `type ${typeof value} (${show(value).slice(0, 28)})`;
  const { constructor } = value as { constructor?: { name: string } };
  return constructor ? `an instance of ${constructor.name}` : show(value, { depth: -1 });
}

const subject = (name: string) =>
  name.endsWith(" argument") ? name : `"${name}" ${name.includes(".") ? "property" : "argument"}`;

export const wrongType = (name: string, expected: string, value: unknown): Error =>
  coded(
    TypeError,
    "ERR_INVALID_ARG_TYPE",
    `The ${subject(name)} must be ${expected}. Received ${received(value)}`,
  );

export const wrongValue = (name: string, value: unknown, reason = "is invalid"): Error =>
  coded(TypeError, "ERR_INVALID_ARG_VALUE", `The argument '${name}' ${reason}. Received ${show(value)}`);

export const outOfRange = (name: string, range: string, value: unknown): Error =>
  coded(
    RangeError,
    "ERR_OUT_OF_RANGE",
    `The value of "${name}" is out of range. It must be ${range}. Received ${show(value)}`,
  );

export const aborted = (cause: unknown): Error =>
  Object.assign(new Error("The operation was aborted", { cause }), {
    code: "ABORT_ERR",
    name: "AbortError",
  });

export function checkType(
  value: unknown,
  name: string,
  type: "string" | "number" | "boolean" | "function",
): void {
  if (typeof value !== type) throw wrongType(name, `of type ${type}`, value);
}

export function checkInteger(value: unknown, name: string, least: number, most: number): number {
  checkType(value, name, "number");
  if (!Number.isInteger(value)) throw outOfRange(name, "an integer", value);
  const number = value as number;
  if (number < least || number > most) throw outOfRange(name, `>= ${least} && <= ${most}`, value);
  return number;
}
