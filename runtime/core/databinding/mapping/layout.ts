import {
  resolveType,
  type DataType,
  type NamedTypes,
  type RecordType,
  type XmlPlace,
} from "../../contracts/contract.js";
import { attributeKey, escapeName } from "./names.js";

/** A field whose items are each an element. */
export interface Repetition {
  readonly kind: "array" | "set";
  readonly item: DataType;
  readonly isNullable: boolean;
  /** Whether a nil element could be an item, so that a null list needs a mark. */
  readonly hasNilItems: boolean;
}

export interface Slot extends XmlPlace {
  readonly field: string;
  readonly index: number;
  readonly type: DataType;
  readonly isOptional: boolean;
  readonly isNullable: boolean;
  /** Whether a schema placed it. Such a document must stay valid, so it gets no marks. */
  readonly isFromSchema: boolean;
  readonly repetition: Repetition | undefined;
}

/** Where a record's fields are in XML. */
export interface Layout {
  readonly slots: readonly Slot[];
  /** Attributes first. */
  readonly inWritingOrder: readonly Slot[];
  readonly fields: ReadonlySet<string>;
  /** By local name. */
  readonly elements: ReadonlyMap<string, readonly Slot[]>;
  readonly attributes: ReadonlyMap<string, Slot>;
  readonly text: Slot | undefined;
}

const layouts = new WeakMap<RecordType, Layout>();

const takesNull = (type: DataType, types: NamedTypes) =>
  ["nullable", "null", "any"].includes(resolveType(type, types).kind);

export function repetitionOf(declared: DataType, types: NamedTypes): Repetition | undefined {
  const outer = resolveType(declared, types);
  const type = outer.kind === "nullable" ? resolveType(outer.type, types) : outer;
  if (type.kind !== "set" && (type.kind !== "array" || type.isTextList)) return undefined;
  return {
    kind: type.kind,
    item: type.item,
    isNullable: outer !== type,
    hasNilItems: takesNull(type.item, types),
  };
}

function layOut(record: RecordType, types: NamedTypes): Layout {
  const slots = record.fields.map(({ name, type, isOptional = false, xml }, index): Slot => ({
    node: xml?.node ?? "element",
    namespace: xml?.namespace ?? "",
    name: xml?.name ?? escapeName(name),
    field: name,
    index,
    type,
    isOptional,
    isNullable: takesNull(type, types),
    isFromSchema: xml !== undefined,
    repetition: (xml?.node ?? "element") === "element" ? repetitionOf(type, types) : undefined,
  }));
  const elements = new Map<string, Slot[]>();
  for (const slot of slots) {
    if (slot.node === "element") elements.set(slot.name, [...(elements.get(slot.name) ?? []), slot]);
  }
  const attributes = slots.filter(({ node }) => node === "attribute");
  return {
    slots,
    inWritingOrder: [...attributes, ...slots.filter(({ node }) => node !== "attribute")],
    fields: new Set(slots.map(({ field }) => field)),
    elements,
    attributes: new Map(attributes.map((slot) => [attributeKey(slot), slot])),
    text: slots.find(({ node }) => node === "text"),
  };
}

export function layoutOf(record: RecordType, types: NamedTypes): Layout {
  let layout = layouts.get(record);
  if (layout === undefined) layouts.set(record, (layout = layOut(record, types)));
  return layout;
}
