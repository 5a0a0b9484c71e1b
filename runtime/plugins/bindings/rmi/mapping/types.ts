// Chooses the Java type for each type of a contract.
import {
  resolveType,
  type DataType,
  type Field,
  type NamedTypes,
  type ResolvedType,
} from "../../../../spi.js";
import { BindingProblem } from "../../../shared/binding-problem.js";
import { FLAG, javaClass, type JavaClass } from "../serial/model.js";
import * as codecs from "./codecs.js";
import { boxed, type Bean, type Codec } from "./codecs.js";
import { DEFAULT_UID, invalidDeclaration, isJavaName, type TypeDeclaration } from "./declarations.js";

const SCALARS = new Map<string, Codec>([
  ["boolean", codecs.BOOLEAN],
  ["string", codecs.STRING],
  ["number", codecs.DOUBLE],
  ["double", codecs.DOUBLE],
  ["int", codecs.INT],
  ["long", codecs.LONG],
  ["date", codecs.DATE],
  ["bytes", codecs.BYTES],
  ["any", codecs.OBJECT],
]);

/** Java's types that TypeScript lacks are aliases with these names, each of one of these kinds. */
const NARROW = new Map<string, { readonly codec: Codec; readonly kinds: readonly string[] }>([
  ["Float", { codec: codecs.FLOAT, kinds: ["number", "double"] }],
  ["Short", { codec: codecs.SHORT, kinds: ["number", "int"] }],
  ["Byte", { codec: codecs.BYTE, kinds: ["number", "int"] }],
  ["Char", { codec: codecs.CHAR, kinds: ["string"] }],
]);

const ENUM_FLAGS = FLAG.serializable | FLAG.enum;
const ENUM = javaClass("java.lang.Enum", 0n, {}, undefined, ENUM_FLAGS);

export const noMapping = (where: string, what: string, remedy: string): BindingProblem =>
  new BindingProblem("NoJavaMapping", `${where} is ${what}, which has no Java type.`, remedy);

export class JavaTypes {
  private readonly named = new Map<string, Codec>();
  private readonly open = new Set<string>();

  /** `javaPackage` ends with its dot. */
  constructor(
    private readonly types: NamedTypes,
    private readonly javaPackage: string,
    private readonly declarations: ReadonlyMap<string, TypeDeclaration>,
  ) {}

  ofField({ type, isOptional }: Field, where: string): Codec {
    const codec = this.of(type, where);
    return isOptional ? boxed(codec) : codec;
  }

  /** Whether Java's null means that it was left out. */
  omitsNull({ type, isOptional = false }: Field): boolean {
    return isOptional && resolveType(type, this.types).kind !== "nullable";
  }

  bean(name: string, declared: readonly Field[], root?: JavaClass): Bean {
    const fields = declared.map((field) => ({
      name: field.name,
      codec: this.ofField(field, `${name}.${field.name}`),
      omitsNull: this.omitsNull(field),
    }));
    const own = new Map(fields.map((field) => [field.name, field.codec.descriptor]));
    const { uid = DEFAULT_UID, superclasses = [] } = this.declarations.get(name) ?? {};
    let parent = root;
    for (const { className = "", uid: parentUid, fields: names } of superclasses.toReversed()) {
      if (!isJavaName(className))
        throw invalidDeclaration(`A superclass of ${name} has no valid name.`, 'Write class="shop.Entity".');
      const inherited = names.map((field) => {
        const descriptor = own.get(field);
        if (descriptor === undefined)
          throw invalidDeclaration(`${name} has no field "${field}".`, "List each inherited field once.");
        own.delete(field);
        return [field, descriptor] as const;
      });
      parent = javaClass(className, parentUid, Object.fromEntries(inherited), parent);
    }
    return { type: javaClass(this.className(name), uid, Object.fromEntries(own), parent), fields };
  }

  private className(name: string): string {
    const className = this.declarations.get(name)?.className ?? this.javaPackage + name;
    if (isJavaName(className)) return className;
    const remedy = `Give its class in <p:javaType name="${name}" class="..."/>.`;
    throw invalidDeclaration(`"${className}" is not the name of a Java class.`, remedy);
  }

  private of(type: DataType, where: string): Codec {
    if (type.kind !== "named") return this.ofShape(type, where, "");
    const { name } = type;
    const codec = this.named.get(name) ?? this.ofNamed(name, resolveType(type, this.types), where);
    this.named.set(name, codec);
    return codec;
  }

  private ofNamed(name: string, shape: ResolvedType, where: string): Codec {
    if (shape.kind === "record" && shape.rest === undefined) {
      const codec = codecs.beanCodec(this.className(name), () => bean);
      this.named.set(name, codec);
      // A way back to an alias that leads through a bean has an end.
      const aliases = [...this.open];
      this.open.clear();
      const bean = this.bean(name, shape.fields);
      for (const alias of aliases) this.open.add(alias);
      return codec;
    }
    if (shape.kind === "enum" && this.declarations.has(name))
      return codecs.enumCodec(javaClass(this.className(name), 0n, {}, ENUM, ENUM_FLAGS));
    if (this.open.has(name)) throw noMapping(where, `${name}, an alias of itself`, "Make it an interface.");
    this.open.add(name);
    // A generic alias has its arguments in its name, and a second type of one name has a number.
    const codec = this.ofShape(shape, where, name.replace(/[_-].*/s, ""));
    this.open.delete(name);
    return codec;
  }

  private ofShape(type: ResolvedType, where: string, alias: string): Codec {
    const narrow = NARROW.get(alias);
    const scalar = narrow?.kinds.includes(type.kind) ? narrow.codec : SCALARS.get(type.kind);
    if (scalar) return scalar;
    const item = (each: DataType) => boxed(this.of(each, `An item of ${where}`));
    const among = (...names: string[]) => (names.includes(alias) ? `java.util.${alias}` : undefined);
    switch (type.kind) {
      case "nullable":
        return boxed(this.of(type.type, where));
      case "array": {
        const list = among("List", "ArrayList", "Collection");
        if (list) return codecs.listCodec(item(type.item), list);
        return codecs.arrayCodec(this.of(type.item, `An item of ${where}`));
      }
      case "set":
        return codecs.setCodec(item(type.item), among("HashSet"));
      case "map":
        return codecs.mapCodec(item(type.key), item(type.value), "map", among("HashMap"));
      case "record":
        if (type.rest && type.fields.length === 0)
          return codecs.mapCodec(codecs.STRING, item(type.rest), "record", among("HashMap"));
        if (type.rest)
          throw noMapping(where, "a record with both fields and an index", "Keep one of the two.");
        throw noMapping(where, "a record with no name", "Declare an interface named as the Java class is.");
      case "enum":
        if (type.values.every((value) => typeof value === "string")) return codecs.STRING;
        throw noMapping(where, "a choice of values that are not all strings", "Declare an Int or a boolean.");
      default:
        throw noMapping(where, `a ${type.kind}`, "Declare one of the types in docs/rmi.md.");
    }
  }
}
