// The DataObject library also runs inside sandboxes, so it uses only what V8 and QuickJS both have.
import {
  ANY,
  resolveType,
  type DataType,
  type NamedTypes,
  type RecordType,
  type ResolvedType,
} from "../../../internal/guest.js";

export interface DataProperty {
  readonly name: string;
  readonly isMany: boolean;
  readonly isRequired: boolean;
  /** The type of the DataObjects that it holds. Undefined if it holds simple values, or anything. */
  readonly type: DataObjectType | undefined;
}

export interface DataObjectType {
  /** Empty for an anonymous type, and for an object that has no type. */
  readonly name: string;
  readonly namespace: string;
  /** Whether it takes properties beyond those declared. */
  readonly isOpen: boolean;
  readonly properties: readonly DataProperty[];
}

export class Slot implements DataProperty {
  readonly isMany: boolean;
  /** Of one value, or of one item of a list. */
  readonly item: ResolvedType;
  readonly takesNull: boolean;
  readonly takesNullItems: boolean;

  constructor(
    readonly name: string,
    declared: DataType,
    readonly isRequired: boolean,
    private readonly types: NamedTypes,
  ) {
    const [type, takesNull] = withoutNull(declared, types);
    this.takesNull = takesNull;
    this.isMany = type.kind === "array";
    [this.item, this.takesNullItems] =
      type.kind === "array" ? withoutNull(type.item, types) : [type, takesNull];
  }

  get type(): Shape | undefined {
    return this.item.kind === "record" ? shapeOf(this.item, this.types) : undefined;
  }

  /** Whether each value decides if it is a list. */
  get isUntyped(): boolean {
    return !this.isMany && (this.item.kind === "any" || this.item.kind === "union");
  }
}

function withoutNull(declared: DataType, types: NamedTypes): [ResolvedType, boolean] {
  const type = resolveType(declared, types);
  if (type.kind === "nullable") return [withoutNull(type.type, types)[0], true];
  return [type, type.kind === "any" || type.kind === "null"];
}

export class Shape implements DataObjectType {
  readonly name: string;
  readonly namespace: string;
  readonly isOpen: boolean;
  readonly properties: readonly Slot[];
  private readonly slots: ReadonlyMap<string, Slot>;
  private readonly restSlot: Slot;

  /** `key` is its name among `types`, if it has one. */
  constructor(
    private readonly record: RecordType,
    private readonly types: NamedTypes,
    readonly key: string | undefined,
  ) {
    const [, namespace = "", name = ""] = /^(?:\{(.*)\})?(.*)$/s.exec(key ?? "") ?? [];
    this.name = record.xmlType?.name ?? name;
    this.namespace = record.xmlType?.namespace ?? namespace;
    this.isOpen = record.rest !== undefined;
    this.properties = record.fields.map(
      (field) => new Slot(field.name, field.type, !field.isOptional, types),
    );
    this.slots = new Map(this.properties.map((slot) => [slot.name, slot]));
    this.restSlot = new Slot("", record.rest ?? ANY, false, types);
  }

  declares(name: string): boolean {
    return this.slots.has(name);
  }

  slot(name: string): Slot {
    return this.slots.get(name) ?? this.restSlot;
  }

  /** Goes by name, since a contract and an imported schema each have their own copy of a type. */
  isA(other: Shape): boolean {
    if (this === OPEN) return other.properties.length === 0;
    if (this.name === "" || other.name === "") return true;
    const isSameSpace = this.namespace === other.namespace || !this.namespace || !other.namespace;
    if (this.name === other.name && isSameSpace) return true;
    const { base } = this.record;
    return base !== undefined && (shapeNamed(base, this.types)?.isA(other) ?? false);
  }
}

/** The type of an object that has none. */
export const OPEN = new Shape({ kind: "record", fields: [], rest: ANY }, {}, undefined);

const shapes = new WeakMap<RecordType, Shape>();

function shapeOf(record: RecordType, types: NamedTypes): Shape {
  let shape = shapes.get(record);
  if (shape === undefined) {
    const key = Object.keys(types).find((name) => types[name] === record);
    shapes.set(record, (shape = new Shape(record, types, key)));
  }
  return shape;
}

export function shapeNamed(key: string, types: NamedTypes): Shape | undefined {
  return Object.hasOwn(types, key) ? shapeFor({ kind: "named", name: key }, types) : undefined;
}

export function shapeFor(type: DataType, types: NamedTypes): Shape | undefined {
  const [resolved] = withoutNull(type, types);
  return resolved.kind === "record" ? shapeOf(resolved, types) : undefined;
}
