// The serialized forms of the JDK's own boxes, dates and collections.
import { pack } from "../serial/bytes.js";
import {
  blocksOf,
  FLAG,
  isInstance,
  isObject,
  javaClass,
  javaObject,
  lineage,
  objectsOf,
  type JavaClass,
  type JavaObject,
  type JavaValue,
} from "../serial/model.js";

export const WITH_EXTRAS = FLAG.serializable | FLAG.writesExtras;
const LOAD_FACTOR = 0.75;

const NUMBER = javaClass("java.lang.Number", -8742448824652078965n);

/** By the descriptor of the primitive. */
export const BOXES = {
  Z: javaClass("java.lang.Boolean", -3665804199014368530n, { value: "Z" }),
  C: javaClass("java.lang.Character", 3786198910865385080n, { value: "C" }),
  B: javaClass("java.lang.Byte", -7183698231559129828n, { value: "B" }, NUMBER),
  S: javaClass("java.lang.Short", 7515723908773894738n, { value: "S" }, NUMBER),
  I: javaClass("java.lang.Integer", 1360826667806852920n, { value: "I" }, NUMBER),
  J: javaClass("java.lang.Long", 4290774380558885855n, { value: "J" }, NUMBER),
  F: javaClass("java.lang.Float", -2671257302660747028n, { value: "F" }, NUMBER),
  D: javaClass("java.lang.Double", -9172774392245257468n, { value: "D" }, NUMBER),
} satisfies Record<string, JavaClass>;

const BOX_NAMES = new Set(Object.values(BOXES).map(({ name }) => name));

const DATE = javaClass("java.util.Date", 7523967970034938905n, {}, undefined, WITH_EXTRAS);
const LIST = javaClass("java.util.ArrayList", 8683452581122892189n, { size: "I" }, undefined, WITH_EXTRAS);
const HASH_SET = javaClass("java.util.HashSet", -5024744406713321676n, {}, undefined, WITH_EXTRAS);
const SET = javaClass("java.util.LinkedHashSet", -2851667679971038690n, {}, HASH_SET);
const TABLE = { loadFactor: "F", threshold: "I" };
const HASH_MAP = javaClass("java.util.HashMap", 362498820763181265n, TABLE, undefined, WITH_EXTRAS);
const MAP = javaClass("java.util.LinkedHashMap", 3801124242820219131n, { accessOrder: "Z" }, HASH_MAP);

export const javaDate = (date: Date): JavaObject => javaObject(DATE, {}, [pack("J", date.getTime())]);

export const javaList = (items: JavaValue[]): JavaObject =>
  javaObject(LIST, { size: items.length }, [pack("I", items.length), ...items]);

export const javaSet = (items: JavaValue[]): JavaObject =>
  javaObject(SET, {}, [pack("IFI", items.length * 2, LOAD_FACTOR, items.length), ...items]);

/** Keys and values alternate in `entries`. */
export const javaMap = (entries: JavaValue[]): JavaObject =>
  javaObject(MAP, { loadFactor: LOAD_FACTOR, threshold: 0, accessOrder: false }, [
    pack("II", entries.length, entries.length / 2),
    ...entries,
  ]);

export const unboxed = (value: JavaValue): JavaValue =>
  isObject(value) && BOX_NAMES.has(value.type.name) ? (value.fields.get("value") ?? null) : value;

/** Undefined unless it is a date that JavaScript can hold. */
export function dateOf(value: JavaValue): Date | undefined {
  if (!isObject(value) || !isInstance(value, DATE.name)) return undefined;
  const time = blocksOf(value);
  // A java.sql.Timestamp keeps its fraction of a second apart.
  const nanos = value.type.name === "java.sql.Timestamp" ? value.fields.get("nanos") : 0;
  if (time.length < 8 || typeof nanos !== "number") return undefined;
  const date = new Date(Number(time.readBigInt64BE()) + Math.floor(nanos / 1e6));
  return Number.isNaN(date.getTime()) ? undefined : date;
}

export interface Contents {
  readonly kind: "list" | "set" | "map";
  /** In a map, keys and values alternate. */
  readonly items: readonly JavaValue[];
}

type Form = (object: JavaObject) => Contents | undefined;

const inExtras =
  (kind: Contents["kind"], start = 0, end?: number): Form =>
  (object) => ({ kind, items: objectsOf(object).slice(start, end) });

const inFields =
  (kind: Contents["kind"], ...names: string[]): Form =>
  ({ fields }) => ({ kind, items: names.map((name) => fields.get(name) ?? null) });

const inArray =
  (name: string): Form =>
  ({ fields }) => {
    const [array, count] = [fields.get(name), fields.get("elementCount")];
    if (typeof array !== "object" || array?.kind !== "array" || array.items instanceof Uint8Array)
      return undefined;
    return { kind: "list", items: typeof count === "number" ? array.items.slice(0, count) : array.items };
  };

/** What `List.of`, `Set.of` and `Map.of` give. */
const immutable: Form = (object) => {
  const tag = object.fields.get("tag");
  const kind = typeof tag === "number" && ([undefined, "list", "set", "map", "list"] as const)[tag & 0xff];
  return kind ? inExtras(kind)(object) : undefined;
};

const FORMS = new Map<string, Form>([
  ["java.util.ArrayList", inExtras("list")],
  ["java.util.LinkedList", inExtras("list")],
  ["java.util.ArrayDeque", inExtras("list")],
  ["java.util.concurrent.CopyOnWriteArrayList", inExtras("list")],
  ["java.util.Vector", inArray("elementData")],
  ["java.util.Arrays$ArrayList", inArray("a")],
  ["java.util.HashSet", inExtras("set")],
  ["java.util.TreeSet", inExtras("set", 1)],
  ["java.util.HashMap", inExtras("map")],
  ["java.util.TreeMap", inExtras("map")],
  ["java.util.Hashtable", inExtras("map")],
  ["java.util.concurrent.ConcurrentHashMap", inExtras("map", 0, -2)],
  ["java.util.CollSer", immutable],
  ["java.util.Collections$EmptyList", inFields("list")],
  ["java.util.Collections$EmptySet", inFields("set")],
  ["java.util.Collections$EmptyMap", inFields("map")],
  ["java.util.Collections$SingletonList", inFields("list", "element")],
  ["java.util.Collections$SingletonSet", inFields("set", "element")],
  ["java.util.Collections$SingletonMap", inFields("map", "k", "v")],
]);

const WRAPPER = /^java\.util\.Collections\$(Unmodifiable|Synchronized|Checked)/;
const MAX_WRAPPERS = 8;

/** Undefined unless it is an array or a collection. */
export function contentsOf(value: JavaValue, wrappers = 0): Contents | undefined {
  if (typeof value === "object" && value?.kind === "array") {
    const { items } = value;
    return { kind: "list", items: items instanceof Uint8Array ? Array.from(new Int8Array(items)) : items };
  }
  if (!isObject(value) || wrappers > MAX_WRAPPERS) return undefined;
  if (WRAPPER.test(value.type.name))
    return contentsOf(value.fields.get("c") ?? value.fields.get("m") ?? null, wrappers + 1);
  const form = lineage(value.type).find(({ name }) => FORMS.has(name));
  return form && FORMS.get(form.name)?.(value);
}
