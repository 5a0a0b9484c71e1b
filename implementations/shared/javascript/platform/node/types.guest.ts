// Node's `util.types`. Where a built-in has a method that only its instances pass, that is the test.
import { isObject, kindOf } from "../objects.js";
import type { Callable } from "./errors.js";
import { unavailable } from "./exports.js";

type Test = (value: unknown) => boolean;

function memberOf(prototype: object, key: PropertyKey): Callable {
  const property = Object.getOwnPropertyDescriptor(prototype, key) as { get?: Callable; value: Callable };
  return property.get ?? property.value;
}

function branded({ prototype }: { prototype: object }, key: string): Test {
  const member = memberOf(prototype, key);
  return (value) => {
    // Throwing is slow, and most values are plain.
    if (!isObject(value) || Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype)
      return false;
    try {
      member.call(value);
      return true;
    } catch {
      return false;
    }
  };
}

const tagged =
  (...kinds: string[]): Test =>
  (value) =>
    kinds.includes(kindOf(value));
const typedArrayName = memberOf(Object.getPrototypeOf(Uint8Array.prototype) as object, Symbol.toStringTag);
const TYPED_ARRAYS =
  "Int8 Uint8 Uint8Clamped Int16 Uint16 Int32 Uint32 Float16 Float32 Float64 BigInt64 BigUint64";

const boxes = {
  isNumberObject: branded(Number, "valueOf"),
  isStringObject: branded(String, "valueOf"),
  isBooleanObject: branded(Boolean, "valueOf"),
  isBigIntObject: branded(BigInt, "valueOf"),
  isSymbolObject: branded(Symbol, "valueOf"),
};
const isArrayBuffer = branded(ArrayBuffer, "byteLength");
const isSharedArrayBuffer = tagged("SharedArrayBuffer");

export const types = {
  ...boxes,
  isBoxedPrimitive: (value: unknown) => Object.values(boxes).some((test) => test(value)),
  isDate: branded(Date, "getTime"),
  isRegExp: branded(RegExp, "source"),
  isMap: branded(Map, "size"),
  isSet: branded(Set, "size"),
  isWeakMap: branded(WeakMap, "has"),
  isWeakSet: branded(WeakSet, "has"),
  isArrayBuffer,
  isSharedArrayBuffer,
  isAnyArrayBuffer: (value: unknown) => isArrayBuffer(value) || isSharedArrayBuffer(value),
  isArrayBufferView: (value: unknown) => ArrayBuffer.isView(value),
  isDataView: branded(DataView, "buffer"),
  isTypedArray: (value: unknown) => typedArrayName.call(value) !== undefined,
  ...Object.fromEntries(
    TYPED_ARRAYS.split(" ").map((type) => [
      `is${type}Array`,
      (value: unknown) => typedArrayName.call(value) === `${type}Array`,
    ]),
  ),
  isNativeError: (value: unknown) =>
    (Error as { isError?: Test }).isError?.(value) ?? kindOf(value) === "Error",
  isPromise: (value: unknown) => value instanceof Promise,
  isArgumentsObject: tagged("Arguments"),
  isAsyncFunction: tagged("AsyncFunction", "AsyncGeneratorFunction"),
  isGeneratorFunction: tagged("GeneratorFunction", "AsyncGeneratorFunction"),
  isGeneratorObject: tagged("Generator", "AsyncGenerator"),
  isMapIterator: tagged("Map Iterator"),
  isSetIterator: tagged("Set Iterator"),
  isModuleNamespaceObject: tagged("Module"),
  isKeyObject: tagged("KeyObject"),
  isCryptoKey: tagged("CryptoKey"),
  // Only native add-ons make these.
  isExternal: () => false,
  ...unavailable("util.types", "isProxy"),
};
