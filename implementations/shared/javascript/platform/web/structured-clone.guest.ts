import { define, isError, isObject, kindOf } from "../objects.js";
import { realm } from "../kit.js";

type ViewClass = new (buffer: unknown, offset: number, length: number) => object;

const BOXES = new Set(["Boolean", "Number", "String", "BigInt"]);
const STANDARD_ERROR = /^(Type|Range|Syntax|Reference|Eval|URI)Error$/;

const refusal = (what: string) => new DOMException(`${what} could not be cloned.`, "DataCloneError");

export function structuredClone(root: unknown): unknown {
  const clones = new Map<object, object>();

  /** The clone without the values that it holds. */
  function shell(value: object): object {
    const kind = kindOf(value);
    if (Array.isArray(value)) return new Array<unknown>(value.length);
    if (value instanceof Map) return new Map();
    if (value instanceof Set) return new Set();
    if (value instanceof Date) return new Date(value.getTime());
    if (value instanceof RegExp) return new RegExp(value.source, value.flags);
    if (value instanceof ArrayBuffer) return value.slice(0);
    if (ArrayBuffer.isView(value)) {
      const length = value instanceof DataView ? value.byteLength : (value as Uint8Array).length;
      return new (realm[kind] as ViewClass)(clone(value.buffer), value.byteOffset, length);
    }
    if (isError(value)) {
      const Class = STANDARD_ERROR.test(value.name) ? (realm[value.name] as ErrorConstructor) : Error;
      return Object.assign(new Class(value.message), { stack: value.stack });
    }
    if (BOXES.has(kind)) return Object(value.valueOf()) as object;
    if (kind !== "Object") throw refusal(`A ${kind}`);
    return {};
  }

  function clone(value: unknown): unknown {
    if (typeof value === "function" || typeof value === "symbol") throw refusal(`A ${typeof value}`);
    if (!isObject(value)) return value;
    const known = clones.get(value);
    if (known) return known;
    const copy = shell(value);
    clones.set(value, copy);
    if (value instanceof Map)
      for (const [key, item] of value) (copy as typeof value).set(clone(key), clone(item));
    else if (value instanceof Set) for (const item of value) (copy as typeof value).add(clone(item));
    else if (isError(value)) {
      if (Object.hasOwn(value, "cause")) define(copy, "cause", clone(value.cause), false);
    } else if (Array.isArray(copy) || kindOf(copy) === "Object") {
      for (const key of Object.keys(value)) define(copy, key, clone(value[key]));
    }
    return copy;
  }

  return clone(root);
}
