import { DECORATORS, type ClassModel } from "../model.js";
import type { ComponentClass } from "./lifecycle.js";
import { loadError } from "./load-error.js";

/**
 * Decorators take effect by being read from the source. One that is applied some other way, as by a
 * function of the user's, would be ignored in silence, so those that run are compared with those read.
 */
export class MarkRecorder {
  readonly decorators = Object.fromEntries(DECORATORS.map((name) => [name, this.decorator(name)]));
  private readonly applied: { target: unknown; mark: string }[] = [];

  verify(type: ComponentClass, model: ClassModel): void {
    const isOrPrecedes = (target: unknown, heir: object) =>
      target === heir || Object.prototype.isPrototypeOf.call(target, heir);
    for (const { target, mark } of this.applied) {
      if (target === undefined || model.marks.includes(mark)) continue;
      if (!isOrPrecedes(target, type) && !isOrPrecedes(target, type.prototype)) continue;
      throw loadError(
        model,
        `@${mark.replace(" ", " on ")} of ${model.name} is applied in a way that cannot be read from the source.`,
        'Write the decorator from "pienza" directly on the class or member, and deploy the source uncompiled.',
      );
    }
  }

  private decorator(name: string): (...args: unknown[]) => unknown {
    const apply = (target: unknown, key?: unknown) => {
      this.applied.push({ target, mark: typeof key === "string" ? `${name} ${key}` : name });
    };
    return (first, ...rest) => {
      const isCall = typeof first === "string" || (typeof first !== "function" && rest.length === 0);
      if (isCall) return apply;
      apply(first, rest[0]);
      return undefined;
    };
  }
}
