// Each codec turns one kind of value into Java's data, and back.
import {
  badValue,
  messageTooDeep,
  messageTooLarge,
  pathStep,
  setField,
  type MessageLimits,
} from "../../../../spi.js";
import { isRecord } from "../../../shared/records.js";
import {
  arrayClass,
  descriptorOf,
  isInstance,
  isObject,
  javaObject,
  type JavaClass,
  type JavaObject,
  type JavaValue,
} from "../serial/model.js";
import { BOXES, contentsOf, dateOf, javaDate, javaList, javaMap, javaSet, unboxed } from "./jdk.js";

/** A place in a message. Java sends a shared object once, so the size is counted again as each use is copied. */
export class Place {
  private constructor(
    private readonly path: string,
    private readonly depth: number,
    private readonly message: { readonly limits: MessageLimits; size: number },
  ) {}

  static root(path: string, limits: MessageLimits): Place {
    return new Place(path, 0, { limits, size: 0 });
  }

  at(key: string | number): Place {
    if (this.depth > this.message.limits.messageNesting) throw messageTooDeep(this.message.limits);
    this.spend(8);
    return new Place(this.path + pathStep(key), this.depth + 1, this.message);
  }

  spend(size: number): void {
    if ((this.message.size += size) > this.message.limits.messageSize)
      throw messageTooLarge(this.message.limits);
  }

  refuse(what: string, expected: string): never {
    throw badValue(this.path, what, `Send ${expected}.`);
  }

  refuseJava(value: JavaValue, expected: string): never {
    if (typeof value !== "object" || value === null) this.refuse(`a Java ${typeof value}`, expected);
    this.refuse(`a ${value.kind === "class" ? "java.lang.Class" : value.type.name.slice(0, 200)}`, expected);
  }
}

export interface Codec {
  readonly descriptor: string;
  /** A primitive's codec where it may be null, or is in a collection. */
  readonly boxed?: Codec;
  toJava(value: unknown, place: Place): JavaValue;
  fromJava(value: JavaValue, place: Place): unknown;
}

/** Null passes either way; the contract says where it may. A conversion gives undefined for a value of another type. */
function reference(
  descriptor: string,
  expected: string,
  toJava: (value: unknown, place: Place) => JavaValue | undefined,
  fromJava: (value: JavaValue, place: Place) => unknown,
): Codec {
  return {
    descriptor,
    toJava: (value, place) =>
      value === null || value === undefined
        ? null
        : (toJava(value, place) ?? place.refuse(`this ${typeof value}`, expected)),
    fromJava: (value, place) =>
      value === null ? null : (fromJava(value, place) ?? place.refuseJava(value, expected)),
  };
}

const exact = (value: unknown) =>
  typeof value === "bigint" && Number.isSafeInteger(Number(value)) ? Number(value) : value;

function primitive(
  descriptor: keyof typeof BOXES,
  expected: string,
  fits: (value: unknown) => boolean,
): Codec {
  const toJava = (value: unknown, place: Place) =>
    fits(exact(value)) ? (value as JavaValue) : place.refuse(`this ${typeof value}`, expected);
  const fromJava = (value: JavaValue, place: Place) => {
    const plain = exact(unboxed(value));
    return fits(plain) ? plain : place.refuseJava(value, expected);
  };
  const box = BOXES[descriptor];
  const toBox = (value: unknown, place: Place) => javaObject(box, { value: toJava(value, place) });
  return {
    descriptor,
    toJava,
    fromJava,
    boxed: reference(descriptorOf(box.name), expected, toBox, fromJava),
  };
}

function integer(descriptor: keyof typeof BOXES, bits: number): Codec {
  return primitive(descriptor, `a whole number of ${bits} bits`, (value) => {
    const whole = typeof value === "number" && Number.isInteger(value) ? BigInt(value) : value;
    return typeof whole === "bigint" && BigInt.asIntN(bits, whole) === whole;
  });
}

const isNumber = (value: unknown) => typeof value === "number" || typeof value === "bigint";

export const BOOLEAN = primitive("Z", "a boolean", (value) => typeof value === "boolean");
export const CHAR = primitive(
  "C",
  "one character",
  (value) => typeof value === "string" && value.length === 1,
);
export const BYTE = integer("B", 8);
export const SHORT = integer("S", 16);
export const INT = integer("I", 32);
export const LONG = integer("J", 64);
export const FLOAT = primitive("F", "a number", isNumber);
export const DOUBLE = primitive("D", "a number", isNumber);

export const boxed = (codec: Codec): Codec => codec.boxed ?? codec;

function textOf(value: JavaValue, place: Place): string | undefined {
  const text = typeof value === "object" && value?.kind === "enum" ? value.name : value;
  if (typeof text !== "string") return undefined;
  place.spend(text.length);
  return text;
}

export const STRING = reference(
  descriptorOf("java.lang.String"),
  "a string",
  (value) => (typeof value === "string" ? value : undefined),
  textOf,
);

export const enumCodec = (type: JavaClass): Codec =>
  reference(
    descriptorOf(type.name),
    `a constant of ${type.name}`,
    (name) => (typeof name === "string" ? { kind: "enum", type, name } : undefined),
    textOf,
  );

export const DATE = reference(
  descriptorOf("java.util.Date"),
  "a valid date",
  (value) => (value instanceof Date && !Number.isNaN(value.getTime()) ? javaDate(value) : undefined),
  dateOf,
);

const BYTE_ARRAY = arrayClass("B");

export const BYTES = reference(
  "[B",
  "bytes",
  (items) => (items instanceof Uint8Array ? { kind: "array", type: BYTE_ARRAY, items } : undefined),
  (value, place) => {
    if (typeof value !== "object" || value?.kind !== "array" || !(value.items instanceof Uint8Array))
      return undefined;
    place.spend(value.items.length);
    return new Uint8Array(value.items);
  },
);

const itemsToJava = (items: Iterable<unknown>, item: Codec, place: Place) =>
  Array.from(items, (each, index) => item.toJava(each, place.at(index)));

function itemsFromJava(value: JavaValue, item: Codec, place: Place): unknown[] | undefined {
  const contents = contentsOf(value);
  if (contents?.kind === "map") return undefined;
  return contents?.items.map((each, index) => item.fromJava(each, place.at(index)));
}

export function arrayCodec(item: Codec): Codec {
  const type = arrayClass(item.descriptor);
  return reference(
    `[${item.descriptor}`,
    "an array",
    (value, place) =>
      Array.isArray(value) ? { kind: "array", type, items: itemsToJava(value, item, place) } : undefined,
    (value, place) => itemsFromJava(value, item, place),
  );
}

export const listCodec = (item: Codec, className = "java.util.List"): Codec =>
  reference(
    descriptorOf(className),
    "a list",
    (value, place) => (Array.isArray(value) ? javaList(itemsToJava(value, item, place)) : undefined),
    (value, place) => itemsFromJava(value, item, place),
  );

export const setCodec = (item: Codec, className = "java.util.Set"): Codec =>
  reference(
    descriptorOf(className),
    "a set",
    (value, place) => (value instanceof Set ? javaSet(itemsToJava(value, item, place)) : undefined),
    (value, place) => {
      const items = itemsFromJava(value, item, place);
      return items && new Set(items);
    },
  );

export function mapCodec(key: Codec, item: Codec, as: "map" | "record", className = "java.util.Map"): Codec {
  const toJava = (value: unknown, place: Place) => {
    if (!(value instanceof Map) && !isRecord(value)) return undefined;
    const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
    return javaMap(
      entries.flatMap(([name, each], index) => {
        const at = place.at(typeof name === "string" ? name : index);
        return [key.toJava(name, at), item.toJava(each, at)];
      }),
    );
  };
  const fromJava = (value: JavaValue, place: Place) => {
    const contents = contentsOf(value);
    if (contents?.kind !== "map") return undefined;
    const map = new Map<unknown, unknown>();
    for (let index = 0; index < contents.items.length; index += 2) {
      const name = key.fromJava(contents.items[index] ?? null, place.at(index / 2));
      if (as === "record" && name === null) place.refuse("a map with a null key", "strings as its keys");
      const at = place.at(typeof name === "string" ? name : index / 2);
      map.set(name, item.fromJava(contents.items[index + 1] ?? null, at));
    }
    return as === "map" ? map : Object.fromEntries(map as Map<string, unknown>);
  };
  return reference(descriptorOf(className), "a map", toJava, fromJava);
}

export interface Bean {
  readonly type: JavaClass;
  readonly fields: readonly { readonly name: string; readonly codec: Codec; readonly omitsNull: boolean }[];
}

export function beanToJava({ type, fields }: Bean, value: object, place: Place): JavaObject {
  const own = new Map<string, unknown>(Object.entries(value));
  const values = fields.map(
    ({ name, codec }) => [name, codec.toJava(own.get(name), place.at(name))] as const,
  );
  return { kind: "object", type, fields: new Map(values), extras: [] };
}

/** Only the fields that the contract declares are taken. */
export function beanFromJava({ fields }: Bean, value: JavaObject, place: Place): Record<string, unknown> {
  const record = {};
  for (const { name, codec, omitsNull } of fields) {
    const field = value.fields.get(name);
    if (field === undefined || (field === null && omitsNull)) continue;
    setField(record, name, codec.fromJava(field, place.at(name)));
  }
  return record;
}

/** `bean` is asked for late, since a bean may hold its own kind. */
export const beanCodec = (className: string, bean: () => Bean): Codec =>
  reference(
    descriptorOf(className),
    `a ${className}`,
    (value, place) => (isRecord(value) ? beanToJava(bean(), value, place) : undefined),
    (value, place) =>
      isObject(value) && isInstance(value, className) ? beanFromJava(bean(), value, place) : undefined,
  );

/** Goes by the value, since the contract does not say. */
export const OBJECT: Codec = reference(
  descriptorOf("java.lang.Object"),
  "a string, box, date, array or collection, or declare its type in the contract",
  (value, place) => codecForValue(value)?.toJava(value, place),
  (value, place) => {
    const plain = unboxed(value);
    if (typeof plain === "string") return textOf(plain, place);
    if (typeof plain !== "object") return exact(plain);
    if (plain?.kind === "array" && plain.items instanceof Uint8Array) return BYTES.fromJava(plain, place);
    const contents = contentsOf(value);
    if (contents === undefined) return textOf(value, place) ?? dateOf(value);
    const isNamed = contents.items.every((each, index) => index % 2 === 1 || typeof each === "string");
    return UNTYPED[contents.kind === "map" && isNamed ? "record" : contents.kind].fromJava(value, place);
  },
);

const UNTYPED = {
  list: listCodec(OBJECT),
  set: setCodec(OBJECT),
  map: mapCodec(OBJECT, OBJECT, "map"),
  record: mapCodec(STRING, OBJECT, "record"),
};

function codecForValue(value: unknown): Codec | undefined {
  if (typeof value === "string") return STRING;
  if (typeof value === "boolean") return boxed(BOOLEAN);
  if (typeof value === "number") return boxed(DOUBLE);
  if (typeof value === "bigint") return boxed(LONG);
  if (value instanceof Date) return DATE;
  if (value instanceof Uint8Array) return BYTES;
  if (value instanceof Set) return UNTYPED.set;
  if (Array.isArray(value)) return UNTYPED.list;
  return value instanceof Map || isRecord(value) ? UNTYPED.map : undefined;
}
