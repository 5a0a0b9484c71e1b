// Where a schema declares a type, a value may be of any type that extends it.
import type { NamedTypes, RecordType } from "./contract.js";

const children = new WeakMap<NamedTypes, Map<unknown, RecordType[]>>();
const heirs = new WeakMap<RecordType, RecordType[]>();
const names = new WeakMap<RecordType, Set<string>>();

function childrenIn(types: NamedTypes): Map<unknown, RecordType[]> {
  let byParent = children.get(types);
  if (byParent !== undefined) return byParent;
  children.set(types, (byParent = new Map<unknown, RecordType[]>()));
  for (const type of Object.values(types)) {
    if (type.kind !== "record" || !type.xmlType || !type.base) continue;
    const siblings = byParent.get(types[type.base]);
    if (siblings) siblings.push(type);
    else byParent.set(types[type.base], [type]);
  }
  return byParent;
}

/** The schema's types that extend this one, nearest first. */
export function heirsOf(record: RecordType, types: NamedTypes): readonly RecordType[] {
  let found = heirs.get(record);
  if (found !== undefined) return found;
  const family = new Set([record]);
  for (const parent of family) for (const child of childrenIn(types).get(parent) ?? []) family.add(child);
  heirs.set(record, (found = [...family].slice(1)));
  return found;
}

function fieldNames(type: RecordType): Set<string> {
  let found = names.get(type);
  if (found === undefined) names.set(type, (found = new Set(type.fields.map(({ name }) => name))));
  return found;
}

/**
 * The declared type or, for a record with more fields than that, the nearest heir that has them all.
 * One that needs no further field goes before one that does.
 */
export function recordTypeFor(
  record: Readonly<Record<string, unknown>>,
  declared: RecordType,
  types: NamedTypes,
): RecordType {
  const candidates = declared.xmlType ? heirsOf(declared, types) : [];
  if (candidates.length === 0) return declared;
  const keys = Object.keys(record).filter((key) => record[key] !== undefined);
  const hasAll = (type: RecordType) => keys.every((key) => fieldNames(type).has(key));
  if (hasAll(declared)) return declared;
  const isComplete = ({ fields }: RecordType) =>
    fields.every(({ name, isOptional }) => isOptional === true || Object.hasOwn(record, name));
  const fitting = candidates.filter(hasAll);
  return fitting.find(isComplete) ?? fitting[0] ?? declared;
}
