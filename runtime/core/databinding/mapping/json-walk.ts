import {
  ANY,
  resolveType,
  type DataType,
  type NamedTypes,
  type RecordType,
  type ScalarType,
} from "../../contracts/contract.js";
import { recordTypeFor } from "../../contracts/heirs.js";
import { setField } from "../../wire/codec/values.js";
import type { Allowance } from "./allowance.js";
import { layoutOf } from "./layout.js";
import { expected, mapItems, notInDocuments, within } from "./mismatch.js";
import {
  checkLength,
  fieldOf,
  isUnboxedRecord,
  itemsOf,
  OPEN_RECORD,
  unknownField,
  type Fields,
} from "./shapes.js";
import { Chooser, type UnionType } from "./unions.js";

export type Special = Extract<DataType, { kind: "set" | "map" | "enum" }>;

/** What reading and writing JSON share: records and lists have the same shape on both sides. */
export abstract class JsonWalk {
  readonly chooser: Chooser<unknown, unknown>;

  constructor(
    protected readonly types: NamedTypes,
    protected readonly allowance: Allowance,
  ) {
    this.chooser = new Chooser(allowance, (value, option) => this.convert(value, option));
  }

  protected abstract scalar(value: unknown, type: ScalarType): unknown;
  protected abstract special(value: unknown, type: Special): unknown;
  /** Anything but a record, a list or null, where there is no contract. */
  protected abstract untyped(value: unknown): unknown;

  convert(value: unknown, declared: DataType): unknown {
    const type = resolveType(declared, this.types);
    this.allowance.spend(1);
    switch (type.kind) {
      case "record":
        return isUnboxedRecord(value) ? this.record(value, type) : expected("a record", value);
      case "any":
        if (value === null || value === undefined) return null;
        if (Array.isArray(value)) return this.items(value, ANY);
        return isUnboxedRecord(value) ? this.record(value, OPEN_RECORD) : this.untyped(value);
      case "null":
      case "nullable":
        if (value === null || value === undefined) return null;
        return type.kind === "null" ? expected("null", value) : this.convert(value, type.type);
      case "union":
        return this.union(value, type);
      case "array":
        return this.items(itemsOf(value, "array"), type.item);
      case "tuple":
        return this.items(checkLength(itemsOf(value, "array"), type.items), ANY, type.items);
      case "set":
      case "map":
      case "enum":
        return this.special(value, type);
      case "handle":
      case "stream":
        return notInDocuments(type);
      default:
        return this.scalar(value, type);
    }
  }

  protected union(value: unknown, type: UnionType): unknown {
    return this.chooser.choose(value, type).result;
  }

  protected items(items: readonly unknown[], type: DataType, each?: readonly DataType[]): unknown[] {
    this.allowance.enter();
    const converted = mapItems(items, (item, index) => this.convert(item, each?.[index] ?? type));
    this.allowance.leave();
    return converted;
  }

  /** A map is a list of pairs. */
  protected pairs(pairs: readonly unknown[], key: DataType, value: DataType): [unknown, unknown][] {
    return this.items(pairs, { kind: "tuple", items: [key, value] }) as [unknown, unknown][];
  }

  private record(record: Fields, declared: RecordType): Fields {
    const type = recordTypeFor(record, declared, this.types);
    const { slots, fields } = layoutOf(type, this.types);
    const converted: Fields = {};
    let key = "";
    this.allowance.enter();
    this.allowance.spend(slots.length);
    try {
      for (const slot of slots) {
        const value = fieldOf(record, (key = slot.field));
        if (slot.isOptional && (value === undefined || (value === null && !slot.isNullable))) continue;
        this.allowance.spend(key.length);
        setField(converted, key, this.convert(value, slot.type));
      }
      for (key of Object.keys(record)) {
        if (fields.has(key) || record[key] === undefined) continue;
        this.allowance.spend(key.length);
        setField(converted, key, this.convert(record[key], type.rest ?? unknownField(type)));
      }
    } catch (error) {
      throw within(error, key);
    }
    this.allowance.leave();
    return converted;
  }
}
