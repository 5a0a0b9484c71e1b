import { toText } from "./conversions.js";
import { Node } from "./node.js";

/** Where a path ends: at an object, at one of its properties, or at one item of that. */
export interface Place {
  readonly node: Node;
  readonly name?: string;
  /** From zero. Below zero or past the end if there is no such item. */
  readonly index?: number;
}

const STEP =
  /@?([^/[\]]+)(?:\[\s*(?:(\d+)|@?([^=\]\s]+)\s*=\s*('[^']*'|"[^"]*"|[^\]\s'"]+))\s*\])?(?:\/(?!$)|$)/y;
const INDEXED = /^(.+)\.(\d+)$/s;

function malformed(path: string): SyntaxError {
  return new SyntaxError(`"${path}" is not a path. Write a/b, items[1], items.0, items[sku='x'] or "..".`);
}

const has = (node: Node, name: string) => node.values.has(name) || node.shape.declares(name);

function matcher(literal: string, path: string): (value: unknown) => boolean {
  if (/^['"]/.test(literal)) {
    const text = literal.slice(1, -1);
    return (value) => toText(value) === text;
  }
  if (literal === "true" || literal === "false")
    return (value) => value === (literal === "true") || value === literal;
  if (Number.isNaN(Number(literal))) throw malformed(path);
  // Compared as digits where it is whole, since a long can differ from its neighbour by less than a number shows.
  return (value) =>
    typeof value === "bigint"
      ? String(value) === literal
      : (typeof value === "number" || (typeof value === "string" && value.trim() !== "")) &&
        Number(value) === Number(literal);
}

export function valueAt({ node, name, index }: Place): unknown {
  if (name === undefined) return node;
  node.slot(name);
  const value = node.values.get(name);
  return index === undefined ? value : itemsOf(value)[index];
}

/** As in XPath, a single value is its own first item. XML with no schema cannot say which are lists. */
const itemsOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);

function step(
  node: Node,
  [, name = "", position, key, literal]: RegExpExecArray,
  path: string,
): Place | undefined {
  if (position !== undefined) return { node, name, index: Number(position) - 1 };
  if (key !== undefined && literal !== undefined) {
    const matches = matcher(literal, path);
    const items = itemsOf(valueAt({ node, name }));
    const index = items.findIndex(
      (item) => item instanceof Node && matches(valueAt({ node: item, name: key })),
    );
    return { node, name, index };
  }
  if (name === "..") return node.container && { node: node.container };
  if (name === ".") return { node };
  const [, list, index] = (!has(node, name) && INDEXED.exec(name)) || [];
  return list === undefined ? { node, name } : { node, name: list, index: Number(index) };
}

/** Undefined if an object on the way is missing. A property's own name is always a path to it. */
export function follow(start: Node, path: string): Place | undefined {
  if (typeof path !== "string" || path === "") throw malformed(path);
  if (has(start, path)) return { node: start, name: path };
  const isAbsolute = path.startsWith("/");
  let place: Place | undefined = { node: isAbsolute ? start.root : start };
  for (let at = isAbsolute ? 1 : 0; at < path.length;) {
    STEP.lastIndex = at;
    const match = STEP.exec(path);
    if (match === null) throw malformed(path);
    const owner: unknown = place && valueAt(place);
    if (Array.isArray(owner)) {
      throw new TypeError(
        `"${path}" passes through a list. Choose an item, as in ${String(place?.name)}[1].`,
      );
    }
    at += match[0].length;
    place = owner instanceof Node ? step(owner, match, path) : undefined;
  }
  return place;
}
