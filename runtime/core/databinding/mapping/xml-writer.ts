import {
  ANY,
  resolveType,
  type DataType,
  type NamedTypes,
  type RecordType,
} from "../../contracts/contract.js";
import { recordTypeFor } from "../../contracts/heirs.js";
import type { Allowance } from "./allowance.js";
import { layoutOf, repetitionOf, type Repetition, type Slot } from "./layout.js";
import { expected, mapItems, within, notInDocuments } from "./mismatch.js";
import {
  attributeKey,
  escapeName,
  isAnnotation,
  isAttributeKey,
  KIND,
  LIST,
  NIL,
  OPTION,
  XS_NAMES,
  XSI_TYPE,
} from "./names.js";
import { checkMember, parseMember, scalarText } from "./scalars.js";
import {
  checkLength,
  entriesOf,
  fieldOf,
  isUnboxedRecord,
  itemsOf,
  notData,
  scalarTypeOf,
  unknownField,
  type Fields,
} from "./shapes.js";
import { SimpleTypes } from "./simple-types.js";
import { NOWHERE, type Sink } from "./sink.js";
import { Chooser, type UnionType } from "./unions.js";

const isAttribute = (key: string, value: unknown) =>
  key.startsWith("@") &&
  typeof value === "string" &&
  isAttributeKey(key.slice(1)) &&
  !isAnnotation(key.slice(1));

/** Writes a value as the XML that its type calls for. */
export class XmlWriter {
  private readonly simple: SimpleTypes;
  private readonly chooser: Chooser<unknown, void>;

  constructor(
    private sink: Sink,
    private readonly types: NamedTypes,
    private readonly allowance: Allowance,
  ) {
    this.simple = new SimpleTypes(types, allowance, false);
    this.chooser = new Chooser(allowance, (value, option) => this.tryOut(value, option));
  }

  element(name: string, namespace: string, value: unknown, type: DataType, listMark?: string): void {
    this.allowance.spend(1);
    this.allowance.enter();
    this.sink.open(name, namespace);
    if (listMark !== undefined) this.sink.attribute(LIST, listMark);
    this.content(value, type);
    this.sink.close();
    this.allowance.leave();
  }

  private tryOut(value: unknown, type: DataType): void {
    const { sink } = this;
    this.sink = NOWHERE;
    try {
      this.content(value, type);
    } finally {
      this.sink = sink;
    }
  }

  private content(value: unknown, declared: DataType): void {
    const type = resolveType(declared, this.types);
    switch (type.kind) {
      case "record": {
        if (isUnboxedRecord(value)) this.record(value, type);
        else expected("a record", value);
        return;
      }
      case "any": {
        this.untyped(value);
        return;
      }
      case "null":
      case "nullable":
        if (value === null || value === undefined) {
          this.sink.attribute(NIL, "true");
          return;
        }
        {
          if (type.kind === "null") expected("null", value);
          else this.content(value, type.type);
          return;
        }
      case "enum": {
        const member = checkMember(value, type);
        if (parseMember(String(member), type) === member) this.sink.text(String(member));
        else this.untyped(member);
        return;
      }
      case "union": {
        this.union(value, type);
        return;
      }
      case "array":
      case "set":
        if (type.kind === "array" && type.isTextList) {
          this.sink.text(this.simple.write(value, type));
          return;
        }
        {
          this.items(itemsOf(value, type.kind), () => type.item);
          return;
        }
      case "tuple": {
        this.items(checkLength(itemsOf(value, "array"), type.items), (index) => type.items[index] ?? ANY);
        return;
      }
      case "map": {
        this.entries(value, type.key, type.value);
        return;
      }
      case "handle":
      case "stream":
        return notInDocuments(type);
      default:
        this.sink.text(scalarText(value, type));
    }
  }

  private union(value: unknown, type: UnionType): void {
    const { index, option } = this.chooser.choose(value, type);
    if (this.sink === NOWHERE) return;
    if (index > 0 && !this.simple.readsBack(value, type, index)) this.sink.attribute(OPTION, String(index));
    this.content(value, option);
  }

  private items(items: readonly unknown[], typeAt: (index: number) => DataType): void {
    mapItems(items, (item, index) => this.element("item", "", item, typeAt(index)));
  }

  private entries(map: unknown, keyType: DataType, valueType: DataType): void {
    mapItems(entriesOf(map), ([key, value]) => {
      this.sink.open("entry", "");
      this.element("key", "", key, keyType);
      this.element("value", "", value, valueType);
      this.sink.close();
    });
  }

  private record(record: Fields, declared: RecordType): void {
    const type = recordTypeFor(record, declared, this.types);
    const { inWritingOrder, fields } = layoutOf(type, this.types);
    const others = Object.keys(record).filter((key) => !fields.has(key) && record[key] !== undefined);
    const { rest } = type;
    if (type !== declared && type.xmlType) this.sink.typeName(type.xmlType);
    let key = others[0] ?? "";
    try {
      if (others.length > 0 && rest === undefined) unknownField(type);
      const elements = rest?.kind === "any" ? this.openAttributes(record, others) : others;
      for (const slot of inWritingOrder) this.field(fieldOf(record, (key = slot.field)), slot);
      for (key of elements) this.openField(escapeName(key), "", record[key], rest ?? ANY);
    } catch (error) {
      throw within(error, key);
    }
  }

  private field(value: unknown, slot: Slot): void {
    const { name, namespace, type, repetition } = slot;
    this.allowance.spend(1);
    if (slot.isOptional && (value === undefined || (value === null && !slot.isNullable))) return;
    if (repetition) this.repeated(name, namespace, value, repetition, slot.isOptional && !slot.isFromSchema);
    else if (slot.node === "element") this.element(name, namespace, value, type);
    else if (slot.node === "text") this.sink.text(this.simple.write(value, type));
    else if (value !== null || !slot.isNullable)
      this.sink.attribute(attributeKey(slot), this.simple.write(value, type));
  }

  private repeated(
    name: string,
    namespace: string,
    value: unknown,
    list: Repetition,
    marksEmpty: boolean,
  ): void {
    if (list.isNullable && (value === null || value === undefined)) {
      this.element(name, namespace, null, ANY, list.hasNilItems ? "nil" : undefined);
      return;
    }
    const items = itemsOf(value, list.kind);
    if (items.length === 0 && marksEmpty) this.element(name, namespace, "", ANY, "empty");
    mapItems(items, (item) => this.element(name, namespace, item, list.item));
  }

  /** A field that the contract does not name. */
  private openField(name: string, namespace: string, value: unknown, type: DataType): void {
    if (type.kind === "any" && Array.isArray(value)) {
      if (value.length === 0) this.element(name, namespace, "", ANY, "empty");
      mapItems(value, (item) =>
        this.element(name, namespace, item, ANY, value.length === 1 ? "one" : undefined),
      );
      return;
    }
    const repetition = repetitionOf(type, this.types);
    if (repetition) this.repeated(name, namespace, value, repetition, true);
    else this.element(name, namespace, value, type);
  }

  /** Writes those of `keys` that stand for attributes, and gives the rest. */
  private openAttributes(record: Fields, keys: string[]): string[] {
    return keys.filter((key) => {
      if (!isAttribute(key, record[key])) return true;
      this.sink.attribute(key.slice(1), record[key] as string);
      return false;
    });
  }

  private untyped(value: unknown): void {
    const { sink } = this;
    if (typeof value === "string") {
      sink.text(value);
      return;
    }
    if (value === null || value === undefined) {
      sink.attribute(NIL, "true");
      return;
    }
    if (isUnboxedRecord(value)) {
      this.untypedRecord(value);
      return;
    }
    const scalar = scalarTypeOf(value);
    if (scalar) {
      sink.attribute(XSI_TYPE, `xs:${XS_NAMES[scalar.kind]}`);
      sink.text(scalarText(value, scalar));
    } else if (value instanceof Map) {
      sink.attribute(KIND, "map");
      this.entries(value, ANY, ANY);
    } else if (Array.isArray(value) || value instanceof Set) {
      sink.attribute(KIND, value instanceof Set ? "set" : "list");
      this.items(itemsOf(value, value instanceof Set ? "set" : "array"), () => ANY);
    } else notData(value);
  }

  private untypedRecord(record: Fields): void {
    const keys = Object.keys(record).filter((key) => record[key] !== undefined);
    if (keys.length === 0) this.sink.attribute(KIND, "record");
    const elements = this.openAttributes(record, keys);
    const text = keys.length > 1 && elements.length === 1 ? fieldOf(record, "#text") : undefined;
    if (typeof text === "string" && text !== "") {
      this.sink.text(text);
      return;
    }
    let key = "";
    try {
      for (key of elements) this.openField(escapeName(key), "", record[key], ANY);
    } catch (error) {
      throw within(error, key);
    }
  }
}
