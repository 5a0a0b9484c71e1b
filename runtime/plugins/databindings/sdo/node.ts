import { setField } from "../../../internal/guest.js";
import { isRecord } from "../../shared/records.js";
import { conform, describe } from "./conversions.js";
import { OPEN, type Shape, type Slot } from "./types.js";

/** A DataObject gives its node by this key, and a DataList its items. */
export const CONTENT = Symbol("content");

function unwrap(value: unknown): unknown {
  return typeof value === "object" && value !== null && CONTENT in value ? value[CONTENT] : value;
}

/** One object of a graph. It keeps the rule that an object has at most one container, and is never its own. */
export class Node {
  /** Each is a simple value, a Node, or an array of those. */
  values = new Map<string, unknown>();
  container: Node | undefined;
  property: string | undefined;
  /** The DataObject that stands for it, once someone has asked for one. */
  face: unknown;

  constructor(readonly shape: Shape) {}

  get root(): Node {
    return this.container?.root ?? this;
  }

  children(): Node[] {
    return [...this.values.values()].flat().filter((value) => value instanceof Node);
  }

  slot(name: string): Slot {
    const { shape } = this;
    if (shape.isOpen || shape.declares(name) || this.values.has(name)) return shape.slot(name);
    const known = shape.properties.map((slot) => slot.name).join(", ");
    throw new TypeError(`${shape.name || "The type"} has no property "${name}". It has: ${known}.`);
  }

  /** The items of a list, which is empty while it is unset. */
  list(name: string): unknown[] {
    const slot = this.slot(name);
    const value = this.values.get(name) ?? (slot.isMany || slot.isUntyped ? [] : undefined);
    if (Array.isArray(value)) return value;
    throw new TypeError(`"${name}" holds one value, not a list.`);
  }

  set(name: string, given: unknown): void {
    if (given === undefined) {
      this.unset(name);
      return;
    }
    const moved: Moves = new Map();
    const value = this.prepare(name, given, moved, this);
    this.unset(name);
    this.settle(moved, name, value);
    this.values.set(name, value);
  }

  unset(name: string): void {
    this.slot(name);
    for (const old of [this.values.get(name)].flat()) release(old);
    this.values.delete(name);
  }

  /** Replaces `count` items from `index` with `given`. An item that the list already holds moves. */
  splice(name: string, index: number, count: number, given: readonly unknown[]): void {
    const items = this.list(name);
    const moved: Moves = new Map();
    const added = given.map((item) => this.prepareItem(name, item, moved, this));
    for (const old of items.splice(index, count)) release(old);
    const before =
      moved.size === 0 ? 0 : items.slice(0, index).filter((item) => moved.has(item as Node)).length;
    this.settle(moved, name, added);
    items.splice(index - before, 0, ...added);
    this.values.set(name, items);
  }

  detach(): void {
    const { container, property } = this;
    if (container === undefined || property === undefined) return;
    const siblings = container.values.get(property);
    if (Array.isArray(siblings)) siblings.splice(siblings.indexOf(this), 1);
    else container.values.delete(property);
    release(this);
  }

  adopt(name: string, value: unknown): void {
    if (Array.isArray(value)) for (const item of value) this.adopt(name, item);
    else if (value instanceof Node) {
      value.container = this;
      value.property = name;
    }
  }

  /** Checks and converts, and changes no existing object, so that a refusal loses nothing. */
  private prepare(name: string, wrapped: unknown, moved: Moves, target: Node): unknown {
    const slot = this.slot(name);
    const given = unwrap(wrapped);
    if (given === null && slot.takesNull) return null;
    if (Array.isArray(given) && (slot.isMany || slot.isUntyped)) {
      return given.map((item) => this.prepareItem(name, item, moved, target));
    }
    if (slot.isMany) throw new TypeError(`"${name}" is a list, and cannot be ${describe(given)}.`);
    return this.prepareItem(name, given, moved, target);
  }

  private prepareItem(name: string, wrapped: unknown, moved: Moves, target: Node): unknown {
    const slot = this.slot(name);
    const given = unwrap(wrapped) ?? null;
    if (given === null) {
      if (slot.takesNullItems) return null;
      throw new TypeError(`"${name}" cannot be null. Unset it instead.`);
    }
    const { type, item } = slot;
    if (!isRecord(given) || !(type || item.kind === "any" || item.kind === "union")) {
      if (type) throw new TypeError(`"${name}" takes an object, and cannot be ${describe(given)}.`);
      return toPlain(conform(given, item, name));
    }
    if (given instanceof Node) {
      if (type && !given.shape.isA(type)) {
        throw new TypeError(
          `"${name}" takes the type ${type.name || "that it declares"}. Make one with createDataObject.`,
        );
      }
      if (target.isWithin(given)) throw new TypeError(`"${name}" cannot hold an object that contains it.`);
      if (moved.has(given)) throw new TypeError(`"${name}" cannot hold one object twice. Use a copy.`);
      moved.set(given, [this, name]);
      return given;
    }
    const node = new Node(type ?? OPEN);
    for (const [key, field] of Object.entries(given)) {
      if (field !== undefined) node.values.set(key, node.prepare(key, field, moved, target));
    }
    for (const [key, value] of node.values) {
      for (const child of [value].flat()) if (!moved.has(child as Node)) node.adopt(key, child);
    }
    return node;
  }

  isWithin(other: Node): boolean {
    return this === other || (this.container?.isWithin(other) ?? false);
  }

  private settle(moved: Moves, name: string, value: unknown): void {
    for (const [node, [container, property]] of moved) {
      node.detach();
      container.adopt(property, node);
    }
    this.adopt(name, value);
  }
}

/** Existing objects that a change takes in, each with where it goes. */
type Moves = Map<Node, [container: Node, property: string]>;

export function release(value: unknown): void {
  if (value instanceof Node) value.container = value.property = undefined;
}

/** Takes plain data as it is: the wire has checked it against the contract. */
export function load(record: Record<string, unknown>, shape: Shape): Node {
  const node = new Node(shape);
  for (const name of Object.keys(record)) {
    const given = record[name];
    if (given === undefined) continue;
    const slot = shape.slot(name);
    const one = (item: unknown) => (isRecord(item) ? load(item, slot.type ?? OPEN) : item);
    const value = Array.isArray(given) && (slot.isMany || slot.isUntyped) ? given.map(one) : one(given);
    node.values.set(name, value);
    node.adopt(name, value);
  }
  return node;
}

/** A copy in which DataObjects, wherever they are, have become plain objects. */
export function toPlain(wrapped: unknown): unknown {
  const value = unwrap(wrapped);
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(toPlain);
  if (value instanceof Date) return new Date(value.getTime());
  if (value instanceof Set) return new Set(toPlain([...value]) as unknown[]);
  if (value instanceof Map) return new Map(toPlain([...value]) as [unknown, unknown][]);
  if (!isRecord(value)) return value;
  const record: Record<string, unknown> = {};
  if (!(value instanceof Node)) {
    for (const key of Object.keys(value)) setField(record, key, toPlain(value[key]));
    return record;
  }
  const { shape, values } = value;
  for (const { name, isMany, isRequired } of shape.properties) {
    if (values.has(name)) setField(record, name, toPlain(values.get(name)));
    else if (isMany && isRequired) setField(record, name, []);
  }
  for (const [name, field] of values) if (!shape.declares(name)) setField(record, name, toPlain(field));
  return record;
}

export function copyOf(node: Node): Node {
  const copy = new Node(node.shape);
  const one = (value: unknown) => (value instanceof Node ? copyOf(value) : toPlain(value));
  for (const [name, value] of node.values) {
    const copied = Array.isArray(value) ? value.map(one) : one(value);
    copy.values.set(name, copied);
    copy.adopt(name, copied);
  }
  return copy;
}
