import type { ScalarKind } from "../../../internal/guest.js";
import { ChangeLog } from "./change-log.js";
import { convert, describe } from "./conversions.js";
import { CONTENT, copyOf, Node, toPlain } from "./node.js";
import { follow, valueAt, type Place } from "./path.js";
import { OPEN, type DataObjectType } from "./types.js";

export function faceOf(node: Node): DataObject {
  if (node.face instanceof DataObject) return node.face;
  const face = new DataObject(node);
  node.face = face;
  return face;
}

/** A Date is copied, as a change to it in place could not be undone. */
function show(value: unknown): unknown {
  if (value instanceof Date) return new Date(value.getTime());
  return value instanceof Node ? faceOf(value) : value;
}

/** A tree of properties, typed or open. Each method that takes a path also takes a property's name. */
export class DataObject {
  readonly #node: Node;
  #summary: ChangeSummary | undefined;

  /** Use `DataFactory`. */
  constructor(node: Node) {
    if (!(node instanceof Node)) throw new TypeError("Make a DataObject with DataFactory.create().");
    this.#node = node;
  }

  get [CONTENT](): Node {
    return this.#node;
  }

  // With a kind of its own, it crosses a wire of values as the result of toJSON.
  get [Symbol.toStringTag](): string {
    return "DataObject";
  }

  get type(): DataObjectType {
    return this.#node.shape;
  }

  /** The names of the properties that are set. */
  get keys(): string[] {
    return [...this.#node.values.keys()];
  }

  get container(): DataObject | undefined {
    return show(this.#node.container) as DataObject | undefined;
  }

  get containmentProperty(): string | undefined {
    return this.#node.property;
  }

  get root(): DataObject {
    return faceOf(this.#node.root);
  }

  /** The summary of the nearest container that is logging; otherwise that of this object and its contents. */
  get changeSummary(): ChangeSummary {
    for (let node: Node | undefined = this.#node; node; node = node.container) {
      const summary = faceOf(node).#summary;
      if (summary?.isLogging) return summary;
    }
    return (this.#summary ??= new ChangeSummary(new ChangeLog(this.#node)));
  }

  /** A simple value, a DataObject or a DataList. Undefined if there is nothing at the path. */
  get(path: string): unknown {
    const place = follow(this.#node, path);
    if (place === undefined) return undefined;
    const { node, name, index } = place;
    const value = valueAt(place);
    if (name === undefined || index !== undefined) return show(value);
    const { isMany, isUntyped } = node.slot(name);
    const isList = Array.isArray(value) ? isMany || isUntyped : isMany && value === undefined;
    return isList ? new DataList(node, name) : show(value);
  }

  /** Converts the value to the property's type. A plain object becomes a DataObject; a DataObject moves here. */
  set(path: string, value: unknown): void {
    const { node, name, index } = this.#property(path);
    if (index === undefined) node.set(name, value);
    else new DataList(node, name).set(index, value);
  }

  isSet(path: string): boolean {
    const place = follow(this.#node, path);
    const value = place && valueAt(place);
    return value !== undefined && !(Array.isArray(value) && value.length === 0);
  }

  unset(path: string): void {
    const place = follow(this.#node, path);
    if (place === undefined || valueAt(place) === undefined) return;
    const { node, name, index } = this.#property(path);
    if (index === undefined) node.unset(name);
    else node.splice(name, index, 1, []);
  }

  getString(path: string): string | undefined {
    return this.#getAs(path, "string") as string | undefined;
  }

  getBoolean(path: string): boolean | undefined {
    return this.#getAs(path, "boolean") as boolean | undefined;
  }

  getInt(path: string): number | undefined {
    return this.#getAs(path, "int") as number | undefined;
  }

  /** A number where that is exact. */
  getLong(path: string): number | bigint | undefined {
    return this.#getAs(path, "long") as number | bigint | undefined;
  }

  getBigInt(path: string): bigint | undefined {
    return this.#getAs(path, "bigint") as bigint | undefined;
  }

  getDouble(path: string): number | undefined {
    return this.#getAs(path, "double") as number | undefined;
  }

  /** The exact digits. */
  getDecimal(path: string): string | undefined {
    return this.#getAs(path, "decimal") as string | undefined;
  }

  getDate(path: string): Date | undefined {
    return this.#getAs(path, "date") as Date | undefined;
  }

  getBytes(path: string): Uint8Array | undefined {
    return this.#getAs(path, "bytes") as Uint8Array | undefined;
  }

  getDataObject(path: string): DataObject | undefined {
    const value = this.get(path) ?? undefined;
    if (value === undefined || value instanceof DataObject) return value;
    throw new TypeError(
      `"${path}" is ${value instanceof DataList ? "a list" : describe(value)}, not a DataObject.`,
    );
  }

  /** Live: a change to the list is a change to the object. */
  getList<Item = DataObject>(path: string): DataList<Item> {
    const { node, name, index } = this.#property(path);
    if (index !== undefined) throw new TypeError(`"${path}" is one item, not a list.`);
    node.list(name);
    return new DataList(node, name);
  }

  /** Makes an object of the property's type, and sets the property to it or adds it to the list. */
  createDataObject(path: string): DataObject {
    const { node, name, index } = this.#property(path);
    const { type, isMany } = node.slot(name);
    const created = new Node(type ?? OPEN);
    const isAdded = index === undefined && (isMany || Array.isArray(node.values.get(name)));
    if (isAdded) new DataList(node, name).add(created);
    else this.set(path, created);
    return faceOf(created);
  }

  /** Takes it out of its container. */
  detach(): void {
    this.#node.detach();
  }

  /** Detaches it, and empties it and all that it contains. */
  delete(): void {
    this.#node.detach();
    const pending = [this.#node];
    for (const node of pending) {
      for (const child of node.children()) pending.push(child);
      for (const name of [...node.values.keys()]) node.unset(name);
    }
  }

  /** A deep copy, with no container. */
  copy(): DataObject {
    return faceOf(copyOf(this.#node));
  }

  /** A deep copy as plain data. */
  toJSON(): Record<string, unknown> {
    return toPlain(this.#node) as Record<string, unknown>;
  }

  [Symbol.for("nodejs.util.inspect.custom")](): unknown {
    return this.toJSON();
  }

  #getAs(path: string, kind: ScalarKind): unknown {
    const value = this.get(path) ?? undefined;
    return value === undefined ? undefined : convert(value, kind, path);
  }

  #property(path: string): Place & { readonly name: string } {
    const place = follow(this.#node, path);
    if (place?.name !== undefined) return { ...place, name: place.name };
    throw new TypeError(`"${path}" leads to no property. Create each object on the way first.`);
  }
}

/** A many-valued property. Indexes count from zero. */
export class DataList<Item = DataObject> implements Iterable<Item> {
  readonly #node: Node;
  readonly #name: string;

  constructor(node: Node, name: string) {
    this.#node = node;
    this.#name = name;
  }

  get [CONTENT](): unknown[] {
    return this.#node.list(this.#name);
  }

  get [Symbol.toStringTag](): string {
    return "DataList";
  }

  get length(): number {
    return this[CONTENT].length;
  }

  get(index: number): Item | undefined {
    return show(this[CONTENT][index]) as Item | undefined;
  }

  set(index: number, item: unknown): void {
    this.#node.splice(this.#name, this.#checked(index, this.length - 1), 1, [item]);
  }

  add(item: unknown): void {
    this.insert(this.length, item);
  }

  insert(index: number, item: unknown): void {
    this.#node.splice(this.#name, this.#checked(index, this.length), 0, [item]);
  }

  remove(index: number): Item {
    const item = this.get(index) as Item;
    this.#node.splice(this.#name, this.#checked(index, this.length - 1), 1, []);
    return item;
  }

  clear(): void {
    this.#node.set(this.#name, []);
  }

  toArray(): Item[] {
    return this[CONTENT].map(show) as Item[];
  }

  map<Result>(change: (item: Item, index: number) => Result): Result[] {
    return this.toArray().map(change);
  }

  /** Goes over the items as they were, so the loop may remove them. */
  [Symbol.iterator](): Iterator<Item> {
    return this.toArray().values();
  }

  toJSON(): unknown[] {
    return toPlain(this) as unknown[];
  }

  #checked(index: number, last: number): number {
    if (Number.isInteger(index) && index >= 0 && index <= last) return index;
    throw new RangeError(`"${this.#name}" has no such item: it holds ${this.length}.`);
  }
}

/** A property as it was when logging began. A list's `value` is an array. */
export interface OldValue {
  readonly property: string;
  readonly value: unknown;
  readonly isSet: boolean;
}

/** What has changed in one object and its contents since `beginLogging`, up to `endLogging`. */
export class ChangeSummary {
  readonly #log: ChangeLog;

  constructor(log: ChangeLog) {
    this.#log = log;
  }

  get isLogging(): boolean {
    return this.#log.isLogging;
  }

  /** Forgets earlier changes. */
  beginLogging(): void {
    this.#log.begin();
  }

  endLogging(): void {
    this.#log.end();
  }

  /** Those created, deleted or modified. */
  getChangedDataObjects(): DataObject[] {
    return this.#log.changed().map(faceOf);
  }

  isCreated({ [CONTENT]: node }: DataObject): boolean {
    return !this.#log.before.has(node) && this.#log.valuesNow(node) !== undefined;
  }

  isDeleted({ [CONTENT]: node }: DataObject): boolean {
    return this.#log.before.has(node) && this.#log.valuesNow(node) === undefined;
  }

  isModified({ [CONTENT]: node }: DataObject): boolean {
    return this.#log.valuesNow(node) !== undefined && this.#log.changedNames(node).length > 0;
  }

  getOldValues({ [CONTENT]: node }: DataObject): OldValue[] {
    return this.#log.changedNames(node).map((property) => {
      const old = this.#log.before.get(node)?.values.get(property);
      return { property, value: Array.isArray(old) ? old.map(show) : show(old), isSet: old !== undefined };
    });
  }

  getOldContainer({ [CONTENT]: node }: DataObject): DataObject | undefined {
    return show(this.#log.before.get(node)?.container) as DataObject | undefined;
  }

  /** Puts the same objects back as they were when logging began. Logging stays on or off. */
  undoChanges(): void {
    this.#log.undo();
  }
}
