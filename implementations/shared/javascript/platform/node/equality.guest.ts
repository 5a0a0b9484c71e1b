// Node's deep equality, strict and loose.
import { builtIn } from "../kit.js";
import { isError, isObject, kindOf } from "../objects.js";

type Fields = Record<PropertyKey, unknown>;

const types = builtIn("util/types") as typeof import("node:util/types");
const ERROR_FIELDS = ["message", "name", "cause", "errors"];

const isEnumerable = (owner: object, key: PropertyKey) =>
  Object.prototype.propertyIsEnumerable.call(owner, key);
const bytesOf = (value: ArrayBufferView | ArrayBufferLike) =>
  ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
const sameItems = (a: Uint8Array, b: Uint8Array) =>
  a.length === b.length && a.every((item, index) => item === b[index]);

export function isDeepEqual(actual: unknown, expected: unknown, isStrict: boolean): boolean {
  /** The pairs that are being compared. Meeting one again closes a cycle. */
  const open = new Map<object, Set<object>>();

  function keysOf(value: object): PropertyKey[] {
    const names = Object.keys(value).slice(types.isTypedArray(value) ? value.length : 0);
    if (!isStrict) return names;
    return [...names, ...Object.getOwnPropertySymbols(value).filter((key) => isEnumerable(value, key))];
  }

  /** Pairs each entry with an equal one, by its key where it can. */
  function sameEntries(a: Map<unknown, unknown>, b: Map<unknown, unknown>): boolean {
    const left = new Map(b);
    const unpaired = [...a].filter(
      ([key, value]) => !(left.has(key) && equal(value, left.get(key)) && left.delete(key)),
    );
    const pair = ([key, value]: [unknown, unknown]) => {
      for (const [otherKey, other] of left)
        if (equal(key, otherKey) && equal(value, other)) return left.delete(otherKey);
      return false;
    };
    return a.size === b.size && unpaired.every(pair);
  }

  /** Compares what is not in enumerable properties. */
  function sameContents(a: object, b: object): boolean {
    const both = <Type>(test: (value: unknown) => value is Type, same: (x: Type, y: Type) => boolean) =>
      test(a) ? test(b) && same(a, b) : test(b) ? false : undefined;
    const asMap = (set: Set<unknown>) => new Map([...set].map((item) => [item, undefined]));
    const fields = (keys: string[]) => (x: object, y: object) =>
      keys.every((key) => key in x === key in y && equal((x as Fields)[key], (y as Fields)[key]));
    return (
      both(Array.isArray, fields(["length"])) ??
      both(types.isDate, (x, y) => x.getTime() === y.getTime()) ??
      both(types.isRegExp, fields(["source", "flags", "lastIndex"])) ??
      both(isError, fields(ERROR_FIELDS)) ??
      both(types.isMap as (value: unknown) => value is Map<unknown, unknown>, sameEntries) ??
      both(types.isSet as (value: unknown) => value is Set<unknown>, (x, y) =>
        sameEntries(asMap(x), asMap(y)),
      ) ??
      both(types.isArrayBufferView, (x, y) =>
        !isStrict && kindOf(x).startsWith("Float")
          ? sameItems(x as Uint8Array, y as Uint8Array)
          : sameItems(bytesOf(x), bytesOf(y)),
      ) ??
      both(types.isAnyArrayBuffer, (x, y) => sameItems(bytesOf(x), bytesOf(y))) ??
      both(types.isBoxedPrimitive as (value: unknown) => value is object, (x, y) =>
        Object.is(x.valueOf(), y.valueOf()),
      ) ??
      sameHidden(a, b)
    );
  }

  /** These keep their contents in private fields. */
  function sameHidden(a: object, b: object): boolean {
    const kind = kindOf(a);
    if (kind === "URL" || kind === "URLSearchParams") return (a as URL).toString() === (b as URL).toString();
    if (kind === "KeyObject") return (a as { equals(other: object): boolean }).equals(b);
    return !["WeakMap", "WeakSet", "CryptoKey"].includes(kind);
  }

  function equal(a: unknown, b: unknown): boolean {
    if (Object.is(a, b)) return true;
    if (!isObject(a) || !isObject(b)) return !isStrict && !isObject(a) && !isObject(b) && a == b;
    if (kindOf(a) !== kindOf(b) || (isStrict && Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)))
      return false;
    const partners = open.get(a) ?? new Set();
    if (partners.has(b)) return true;
    open.set(a, partners.add(b));
    const keys = keysOf(a);
    const isSame =
      keys.length === keysOf(b).length &&
      ((Object.getPrototypeOf(a) === Object.prototype && !Array.isArray(b) && kindOf(a) === "Object") ||
        sameContents(a, b)) &&
      keys.every((key) => isEnumerable(b, key) && equal((a as Fields)[key], (b as Fields)[key]));
    partners.delete(b);
    return isSame;
  }

  return equal(actual, expected);
}
