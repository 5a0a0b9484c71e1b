import { BARE_FUNCTION, hiddenState, sendsJson } from "../../../../runtime/internal/guest.js";
import type { GuestError } from "../../../../runtime/spi.js";
import type { HandleNotice } from "../platform/passing/contract.js";
import type { Repair } from "../protocol.js";
import { isStackOverflow } from "./error-stacks.js";
import { describeOne, toError } from "./errors.js";
import { Array, Date, define, Error, isError, isObject, Map, Object, Set, Uint8Array } from "./intrinsics.js";
import { loadPassing, Passed, placeholderOf } from "./passing.js";

/** A placeholder for what cannot cross, or with no `what` for what lies too deep. The host knows the prototype, and reports the path. */
export class Refused {
  constructor(
    readonly what?: string,
    readonly remedy?: string,
  ) {}
}

/** The copy of an error: the items of a `DescribedError`, as its properties. */
export class Described {
  [index: number]: unknown;
}

/** Turns what the host sent in their place into Maps, Sets, errors and handles. */
export function repair([value, plan]: [unknown, Repair]): unknown {
  const owner = value as Record<string, unknown>;
  for (let index = 1; index < plan.length; index += 2) {
    const key = plan[index] as string;
    owner[key] = repair([owner[key], plan[index + 1] as Repair]);
  }
  if (plan[0] === null) return value;
  if (plan[0] === "Error") return toError(value as GuestError);
  if (plan[0] === "Handle") return loadPassing().receive(value as HandleNotice);
  const items = value as unknown[];
  if (plan[0] === "Set") return new Set(items);
  const map = new Map();
  for (let index = 0; index < items.length; index += 2) map.set(items[index], items[index + 1]);
  return map;
}

/**
 * Copies a value into plain data, sharing and cycles included. Where the host will stop reading anyway,
 * for the depth or the size, the copy stops too.
 */
export function flatten(root: unknown, nesting: number, size: number, canPass: boolean): unknown {
  const copies = new Map<object, unknown>();
  let isTooDeep = false;
  let openErrors = 0;

  function field(owner: object, key: string | number, depth: number): unknown {
    try {
      return copy((owner as Record<string, unknown>)[key], depth);
    } catch (error) {
      // Running out of memory or of stack is no fault of the value.
      if (
        error === null ||
        isStackOverflow(error) ||
        (error instanceof Error && error.name === "InternalError")
      )
        throw error;
      const reason = error instanceof Error ? error.message : "an error";
      return new Refused(`a value that threw when it was read (${reason.slice(0, 200)})`);
    }
  }

  function keep<Copy>(value: object, result: Copy): Copy {
    copies.set(value, result);
    return result;
  }

  const pass = (value: object) => (canPass && openErrors === 0 ? placeholderOf(value) : undefined);

  function copy(value: unknown, depth: number): unknown {
    if (typeof value === "function") return pass(value) ?? new Refused(...BARE_FUNCTION);
    if (!isObject(value) || value instanceof Refused || value instanceof Passed) return value;
    if (copies.has(value)) return copies.get(value);
    if (value instanceof Uint8Array) return keep(value, new Uint8Array(value));
    if (value instanceof Date) return new Date(value.getTime());
    const passed = Array.isArray(value) ? undefined : pass(value);
    if (passed) return keep(value, passed);
    if ((isTooDeep ||= depth >= nesting)) return new Refused();
    if (Array.isArray(value)) {
      const items = keep<unknown[]>(value, []);
      const { length } = value;
      if (length * 4 > size) items.length = length;
      else for (let index = 0; index < length; index++) items[index] = field(value, index, depth + 1);
      return items;
    }
    if (value instanceof Map) {
      const map = keep(value, new Map());
      for (const entry of value) map.set(field(entry, 0, depth + 1), field(entry, 1, depth + 1));
      return map;
    }
    if (value instanceof Set) {
      const set = keep(value, new Set());
      for (const item of value) set.add(field([item], 0, depth + 1));
      return set;
    }
    if (isError(value)) {
      const described = keep(value, new Described());
      const items = describeOne(value, value.cause);
      openErrors++;
      for (let index = 0; index < items.length; index++)
        define(described, index, field(items, index, depth + 1));
      openErrors--;
      return described;
    }
    if (sendsJson(value)) {
      keep(value, new Refused("a cycle", "Refer to the outer value by an id instead."));
      return keep(
        value,
        field(
          {
            get json() {
              return value.toJSON();
            },
          },
          "json",
          depth + 1,
        ),
      );
    }
    const hidden = hiddenState(value);
    if (hidden) return new Refused(...hidden);
    const record = keep(value, {});
    for (const key of Object.keys(value)) define(record, key, field(value, key, depth + 1));
    return record;
  }

  return field([root], 0, 0);
}
