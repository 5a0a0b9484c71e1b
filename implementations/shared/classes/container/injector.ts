import type { Origin } from "./surroundings.js";

export type Component = Record<string, ((...args: unknown[]) => unknown) | undefined>;

/** Gives one instance its value. */
export type Supply = (origin: Origin) => unknown;

export interface Injection {
  readonly member: string;
  /** A "getter" asks for the value each time that it is read. */
  readonly by: "assignment" | "method" | "getter";
  readonly supply: Supply;
}

/** Makes instances and gives them their values. It knows nothing of where those come from. */
export class Injector {
  constructor(
    private readonly make: (...args: unknown[]) => unknown,
    private readonly parameters: readonly Supply[],
    readonly injections: readonly Injection[],
  ) {}

  /** A factory may give a promise. */
  construct(origin: Origin): unknown {
    return this.parameters.length === 0
      ? this.make()
      : this.make(...this.parameters.map((supply) => supply(origin)));
  }

  inject(instance: Component, origin: Origin): void {
    for (const { member, by, supply } of this.injections) {
      if (by === "assignment") (instance as Record<string, unknown>)[member] = supply(origin);
      else if (by === "method") instance[member]?.(supply(origin));
      else Object.defineProperty(instance, member, { get: () => supply(origin), configurable: true });
    }
  }
}
