import { handleKindOf } from "../../contracts/checks/passing.js";
import type { PassableType } from "../../contracts/contract.js";
import { describeType, PASSABLES } from "../../contracts/describe.js";
import { failure } from "../../errors/exceptions.js";
import { hiddenState } from "../../wire/codec/hidden-state.js";
import { pathStep } from "../../wire/codec/refusal.js";

const MAX_PATH_LENGTH = 300;

/** Gathers its path on the way out. It is no Error, since trying a union's options must not capture stacks. */
export class Mismatch {
  path = "";

  /** `complaint` completes "args[0] ...", and ends with the remedy. */
  constructor(readonly complaint: string) {}
}

export function refuse(complaint: string): never {
  // eslint-disable-next-line @typescript-eslint/only-throw-error -- `reporting` turns it into one
  throw new Mismatch(complaint);
}

export function describe(value: unknown): string {
  if (typeof value === "string")
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
  if (value === undefined) return "missing";
  if (value === null || typeof value === "number" || typeof value === "boolean") return String(value);
  if (typeof value !== "object") return `a ${typeof value}`;
  if (Array.isArray(value)) return "a list";
  const kind = handleKindOf(value);
  if (kind) return PASSABLES[kind];
  return value instanceof Error ? "an error" : (hiddenState(value)?.[0] ?? "a record");
}

export function expected(what: string, value: unknown): never {
  return refuse(`is ${describe(value)}, but must be ${what}.`);
}

export function notInDocuments(type: PassableType): never {
  return refuse(
    `is declared as ${describeType(type)}, which neither XML nor JSON can hold. Choose the databinding "value".`,
  );
}

export function within(error: unknown, key: string | number): unknown {
  if (error instanceof Mismatch) error.path = pathStep(key) + error.path;
  return error;
}

export function mapItems<Item, Result>(
  items: readonly Item[],
  convert: (item: Item, index: number) => Result,
): Result[] {
  const results: Result[] = [];
  let index = 0;
  try {
    for (; index < items.length; index++) results.push(convert(items[index] as Item, index));
  } catch (error) {
    throw within(error, index);
  }
  return results;
}

export function reporting<Result>(root: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    const whole = root + error.path;
    const path = whole.length > MAX_PATH_LENGTH ? `${whole.slice(0, MAX_PATH_LENGTH)}...` : whole;
    throw failure("BAD_VALUE", `${path} ${error.complaint}`, { path });
  }
}
