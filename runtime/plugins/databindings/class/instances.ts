// Runs inside the component, so it uses only what V8 and QuickJS both have.
import {
  ANY,
  resolveType,
  setField,
  type ClassFinder,
  type DataType,
  type Field,
  type NamedTypes,
  type RecordType,
  type ResolvedType,
  type UserClass,
} from "../../../internal/guest.js";
import { isRecord, type Fields } from "../../shared/records.js";
import { mapStream } from "./streams.js";

type Convert = (value: unknown) => unknown;

/** A field of the user's class, and what the wire calls it. */
interface Member {
  readonly name: string;
  readonly wireName: string;
  readonly convert: Convert;
}

const HOLDS_RECORDS = /^(record|nullable|union|array|set|tuple|map|stream)$/;

const same: Convert = (value) => value;

/** A class may call a field `id` where the contract's XML says "order-id". */
function counterpart({ name, xml }: Field, wire: readonly Field[]): Field | undefined {
  const isSamePlace = (other: Field) =>
    (other.xml?.node ?? "element") === xml?.node &&
    (xml.node === "text" || (other.xml?.name ?? other.name) === xml.name);
  const placed = wire.filter(isSamePlace);
  return (
    placed.find((other) => other.xml?.namespace === xml?.namespace) ??
    placed[0] ??
    wire.find((other) => other.name === name)
  );
}

/**
 * Converts in one direction between a wire's plain values and instances. It follows the types that
 * the component declares, with the wire's beside them for the names of fields.
 */
export class InstanceConverter {
  private readonly members = new Map<RecordType, Map<ResolvedType, Map<string, Member>>>();

  constructor(
    private readonly direction: "in" | "out",
    private readonly ownTypes: NamedTypes,
    private readonly wireTypes: NamedTypes,
    private readonly findClass: ClassFinder,
  ) {}

  /** A value of another kind than declared passes as it is: judging it is the contract's job. */
  converter(ownType: DataType, wireType: DataType = ANY): Convert {
    const own = resolveType(ownType, this.ownTypes);
    const wire = this.onWire(wireType);
    switch (own.kind) {
      case "nullable":
        return this.converter(own.type, wire);
      case "record":
        return (value) => (isRecord(value) ? this.record(value, own, wire) : value);
      case "array":
      case "set": {
        const item = this.later(own.item, "item" in wire ? wire.item : ANY);
        return (value) =>
          Array.isArray(value)
            ? value.map(item)
            : value instanceof Set
              ? new Set([...value].map(item))
              : value;
      }
      case "stream": {
        const { kind } = resolveType(own.item, this.ownTypes);
        const item = this.later(own.item, wire.kind === "stream" ? wire.item : ANY);
        return HOLDS_RECORDS.test(kind) ? (value) => mapStream(value, item) : same;
      }
      case "tuple": {
        const items = own.items.map((item, index) =>
          this.later(item, "items" in wire ? wire.items[index] : ANY),
        );
        return (value) =>
          Array.isArray(value) ? value.map((item, index) => (items[index] ?? same)(item)) : value;
      }
      case "map": {
        const key = this.later(own.key, wire.kind === "map" ? wire.key : ANY);
        const item = this.later(own.value, wire.kind === "map" ? wire.value : ANY);
        return (value) =>
          value instanceof Map ? new Map([...value].map(([k, v]) => [key(k), item(v)])) : value;
      }
      case "union": {
        const options = own.options.map((option) => ({ option, convert: this.later(option, ANY) }));
        return (value) => {
          const scores = options.map(({ option }) => this.fit(value, option));
          const best = Math.max(...scores);
          return best < 0 ? value : options[scores.indexOf(best)]?.convert(value);
        };
      }
      default:
        return same;
    }
  }

  /** Gives an error the class and the converted fields of a declared fault. */
  fault(error: Fields, ownType: DataType, wireType: DataType = ANY): void {
    const own = resolveType(ownType, this.ownTypes);
    if (own.kind !== "record") {
      if ("detail" in error) error.detail = this.converter(own, wireType)(error.detail);
      return;
    }
    const present = [...this.membersOf(own, this.onWire(wireType))].filter(([key]) =>
      Object.hasOwn(error, key),
    );
    const converted = present.map(([key, member]) => [key, member, member.convert(error[key])] as const);
    for (const [key] of present) Reflect.deleteProperty(error, key);
    for (const [, member, value] of converted) setField(error, this.targetName(member), value);
    const type = this.classOf(own);
    if (type?.prototype instanceof Error) {
      // The class may leave its name to be worked out, and the caller must still see it.
      Object.defineProperty(error, "name", { value: error.name, writable: true, configurable: true });
      Object.setPrototypeOf(error, type.prototype);
    }
  }

  private onWire(type: DataType): ResolvedType {
    const resolved = resolveType(type, this.wireTypes);
    return resolved.kind === "nullable" ? this.onWire(resolved.type) : resolved;
  }

  /** Types may be recursive, so each is looked into only when a value of it comes. */
  private later(own: DataType, wire: DataType | undefined): Convert {
    let convert: Convert | undefined;
    return (value) => (typeof value === "object" ? (convert ??= this.converter(own, wire))(value) : value);
  }

  private classOf({ origin }: RecordType): UserClass | undefined {
    return this.direction === "in" && origin !== undefined ? this.findClass(origin) : undefined;
  }

  private targetName(member: Member): string {
    return this.direction === "in" ? member.name : member.wireName;
  }

  /** By the name in the value that is being read. */
  private membersOf(own: RecordType, wire: ResolvedType): Map<string, Member> {
    const byWire = this.members.get(own) ?? new Map<ResolvedType, Map<string, Member>>();
    let members = byWire.get(wire);
    if (members) return members;
    members = new Map();
    for (const field of own.fields) {
      const other = counterpart(field, wire.kind === "record" ? wire.fields : []);
      const member = {
        name: field.name,
        wireName: other?.name ?? field.name,
        convert: this.later(field.type, other?.type),
      };
      members.set(this.direction === "in" ? member.wireName : member.name, member);
    }
    this.members.set(own, byWire.set(wire, members));
    return members;
  }

  private record(value: Fields, own: RecordType, wire: ResolvedType): object {
    const members = this.membersOf(own, wire);
    const type = this.classOf(own);
    const result = (type ? construct(type) : {}) as Fields;
    for (const key of Object.keys(value)) {
      const member = members.get(key);
      if (member) setField(result, this.targetName(member), member.convert(value[key]));
      else if (type && key in type.prototype) {
        throw new TypeError(
          `The field "${key}" would replace a member of ${type.name}. Leave it out of the message.`,
        );
      } else setField(result, key, own.rest ? this.converter(own.rest)(value[key]) : value[key]);
    }
    return result;
  }

  /** How many of an option's fields a value has. Below zero if it cannot be that option. */
  private fit(value: unknown, option: DataType): number {
    const type = resolveType(option, this.ownTypes);
    if (type.kind === "union") return Math.max(...type.options.map((inner) => this.fit(value, inner)));
    if (type.kind === "set") return value instanceof Set ? 0 : -1;
    if (type.kind === "map") return value instanceof Map ? 0 : -1;
    if (type.kind === "tuple") return Array.isArray(value) && value.length === type.items.length ? 0 : -1;
    if (type.kind === "array") return Array.isArray(value) ? Math.max(0, this.fit(value[0], type.item)) : -1;
    if (type.kind !== "record" || !isRecord(value)) return -1;
    const contradicts = ({ name, type: declared, isOptional }: Field) => {
      if (value[name] === undefined) return !isOptional;
      const field = resolveType(declared, this.ownTypes);
      return field.kind === "enum" && !field.values.includes(value[name] as string);
    };
    return type.fields.some(contradicts) ? -1 : type.fields.filter(({ name }) => name in value).length;
  }
}

/** A constructor that needs arguments is not run, since none can be known. */
function construct(type: UserClass): object {
  return type.length === 0 ? new type() : (Object.create(type.prototype as object) as object);
}
