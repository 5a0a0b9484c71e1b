import type { DataType, NamedTypes, ResolvedType } from "../../../../runtime/spi.js";

export const ANY: ResolvedType = { kind: "any" };

/** A contract is copied to each thread that uses it, and generics or inheritance can make a short file vast. */
const MAX_STEPS = 100_000;

export class TooComplex extends Error {}

/** A contract's named types. Each is read after its name is given out, so that it may refer to itself. */
export class TypeTable {
  private readonly names = new Map<object, Map<string, string>>();
  private readonly readers = new Map<string, () => Promise<DataType>>();
  private readonly shapes = new Map<string, ResolvedType>();
  private readonly open = new Set<string>();
  private readonly uses = new Map<string, number>();
  private steps = 0;

  spend(steps: number): void {
    if ((this.steps += steps) > MAX_STEPS) throw new TooComplex();
  }

  /** Gives one name for each `origin` and `variant`, which is `label` if that is free. */
  define(origin: object, variant: string, label: string, read: () => Promise<DataType>): DataType {
    const variants = this.names.get(origin) ?? new Map<string, string>();
    let name = variants.get(variant);
    if (name === undefined) {
      this.spend(10);
      const stem = label.slice(0, 100);
      const count = (this.uses.get(stem) ?? 0) + 1;
      this.uses.set(stem, count);
      name = count === 1 ? stem : `${stem}-${count}`;
      this.names.set(origin, variants.set(variant, name));
      this.readers.set(name, read);
    }
    return { kind: "named", name };
  }

  /** Undefined for a type that is still being read, and so is defined in terms of itself. */
  async shapeOf(type: DataType): Promise<ResolvedType | undefined> {
    if (type.kind !== "named") return type;
    const { name } = type;
    const known = this.shapes.get(name);
    if (known || this.open.has(name)) return known;
    this.open.add(name);
    const shape = (await this.shapeOf((await this.readers.get(name)?.()) ?? ANY)) ?? ANY;
    // A name for a name is a second copy once the contract is written out.
    this.spend(
      shape.kind === "record" ? shape.fields.length : shape.kind === "enum" ? shape.values.length : 1,
    );
    this.shapes.set(name, shape);
    return shape;
  }

  /** Whether checking a value against it would come back to a type that is being read, without descending. */
  async isCircular(type: DataType): Promise<boolean> {
    if (type.kind === "nullable") return this.isCircular(type.type);
    if (type.kind !== "union") return (await this.shapeOf(type)) === undefined;
    for (const option of type.options) if (await this.isCircular(option)) return true;
    return false;
  }

  async finish(): Promise<NamedTypes> {
    for (const name of this.readers.keys()) await this.shapeOf({ kind: "named", name });
    return Object.fromEntries(this.shapes);
  }

  /** Spends a step for each part of `value`, as often as it occurs. */
  weigh(value: unknown): void {
    const pending = [value];
    this.steps = 0;
    while (pending.length > 0) {
      const next = pending.pop();
      if (typeof next === "string") this.spend(next.length / 100);
      if (typeof next !== "object" || next === null) continue;
      this.spend(1);
      for (const part of Object.values(next)) pending.push(part);
    }
  }
}
