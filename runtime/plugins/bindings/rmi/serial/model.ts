// What a Java serialization stream holds, as data. A class here is a description, and is never loaded.

export const STREAM_HEADER = 0xaced0005;
export const FIRST_HANDLE = 0x7e0000;

export const TAG = {
  null: 0x70,
  reference: 0x71,
  classDescription: 0x72,
  object: 0x73,
  string: 0x74,
  array: 0x75,
  class: 0x76,
  block: 0x77,
  end: 0x78,
  longBlock: 0x7a,
  longString: 0x7c,
  proxyDescription: 0x7d,
  enum: 0x7e,
} as const;

export const FLAG = { writesExtras: 1, serializable: 2, externalizable: 4, blocks: 8, enum: 16 } as const;

export interface JavaField {
  readonly name: string;
  /** As the JVM writes a type: "D", "[I" or "Ljava/lang/String;". */
  readonly descriptor: string;
}

export interface JavaClass {
  readonly kind: "class";
  readonly name: string;
  readonly uid: bigint;
  readonly flags: number;
  /** Primitives come first. */
  readonly fields: readonly JavaField[];
  readonly parent?: JavaClass | undefined;
  /** Present if it is a proxy class. */
  readonly interfaces?: readonly string[] | undefined;
}

export interface JavaObject {
  readonly kind: "object";
  readonly type: JavaClass;
  /** Inherited ones too. */
  readonly fields: ReadonlyMap<string, JavaValue>;
  /** What its `writeObject` adds: blocks of primitives, and objects. */
  readonly extras: readonly (Buffer | JavaValue)[];
}

export interface JavaArray {
  readonly kind: "array";
  readonly type: JavaClass;
  readonly items: readonly JavaValue[] | Uint8Array;
}

export interface JavaEnum {
  readonly kind: "enum";
  readonly type: JavaClass;
  readonly name: string;
}

/** A `long` is a bigint, and a `char` a string. */
export type Primitive = boolean | number | bigint | string;
export type JavaValue = null | Primitive | JavaObject | JavaArray | JavaEnum | JavaClass;

/** Bytes that break the protocol. Nothing after them can be read. */
export class DamagedStream extends Error {}

export const isObject = (value: JavaValue | undefined): value is JavaObject =>
  typeof value === "object" && value?.kind === "object";

export const descriptorOf = (className: string): string => `L${className.replaceAll(".", "/")};`;

/** A class and its ancestors, the eldest first, as their fields lie in a stream. */
export function lineage(type: JavaClass): JavaClass[] {
  const classes = [];
  for (let each: JavaClass | undefined = type; each; each = each.parent) classes.push(each);
  return classes.reverse();
}

export const isInstance = (value: JavaObject, className: string): boolean =>
  lineage(value.type).some(({ name }) => name === className);

export function javaClass(
  name: string,
  uid: bigint,
  fields: Readonly<Record<string, string>> = {},
  parent?: JavaClass,
  flags: number = FLAG.serializable,
): JavaClass {
  const described = Object.entries(fields).map(([field, descriptor]) => ({ name: field, descriptor }));
  const rank = ({ descriptor }: JavaField) => Number(descriptor.length > 1);
  return { kind: "class", name, uid, flags, parent, fields: described.sort((a, b) => rank(a) - rank(b)) };
}

export function javaObject(
  type: JavaClass,
  fields: Readonly<Record<string, JavaValue>> = {},
  extras: JavaObject["extras"] = [],
): JavaObject {
  return { kind: "object", type, fields: new Map(Object.entries(fields)), extras };
}

/** Java does not compare the serialVersionUID of an array class. */
export const arrayClass = (item: string): JavaClass => javaClass(`[${item.replaceAll("/", ".")}`, 0n);

export const blocksOf = ({ extras }: JavaObject): Buffer =>
  Buffer.concat(extras.filter((each): each is Buffer => each instanceof Buffer));

export const objectsOf = ({ extras }: JavaObject): JavaValue[] =>
  extras.filter((each): each is JavaValue => !(each instanceof Buffer));
