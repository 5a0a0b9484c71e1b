import { release, type Node } from "./node.js";

type Values = ReadonlyMap<string, unknown>;

export interface NodeState {
  readonly values: Values;
  readonly container: Node | undefined;
}

const copyOf = (values: Values) =>
  new Map([...values].map(([name, value]) => [name, Array.isArray(value) ? value.slice() : value]));

function snapshot(root: Node): Map<Node, NodeState> {
  const states = new Map<Node, NodeState>();
  const pending = [root];
  for (const node of pending) {
    states.set(node, { values: copyOf(node.values), container: node.container });
    for (const child of node.children()) pending.push(child);
  }
  return states;
}

function isSame(a: unknown, b: unknown): boolean {
  if (a instanceof Date && b instanceof Date) return Object.is(a.getTime(), b.getTime());
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && a.every((item, index) => isSame(item, b[index]));
}

/**
 * Compares a graph with its state when logging began. Changes therefore cost nothing extra, and an
 * object that was changed while it was outside the graph is restored like any other.
 */
export class ChangeLog {
  isLogging = false;
  before = new Map<Node, NodeState>();
  private after = this.before;

  constructor(private readonly root: Node) {}

  begin(): void {
    this.before = snapshot(this.root);
    this.isLogging = true;
  }

  end(): void {
    if (this.isLogging) this.after = snapshot(this.root);
    this.isLogging = false;
  }

  /** Undefined if the object is not in the graph. */
  valuesNow(node: Node): Values | undefined {
    if (!this.isLogging) return this.after.get(node)?.values;
    return node.isWithin(this.root) ? node.values : undefined;
  }

  /** The properties that differ. Of a deleted object, all that it had. */
  changedNames(node: Node): string[] {
    const old = this.before.get(node)?.values;
    const now = this.valuesNow(node);
    if (old === undefined) return [];
    return [...new Set([...old.keys(), ...(now?.keys() ?? [])])].filter(
      (name) => !isSame(old.get(name), now?.get(name)),
    );
  }

  changed(): Node[] {
    const now = this.isLogging ? snapshot(this.root) : this.after;
    return [...new Set([...this.before.keys(), ...now.keys()])].filter(
      (node) => this.before.has(node) !== now.has(node) || this.changedNames(node).length > 0,
    );
  }

  undo(): void {
    for (const node of this.before.keys()) node.children().forEach(release);
    for (const node of this.before.keys()) if (node !== this.root) node.detach();
    for (const [node, { values }] of this.before) {
      node.values = copyOf(values);
      for (const [name, value] of node.values) node.adopt(name, value);
    }
    this.after = this.before;
  }
}
