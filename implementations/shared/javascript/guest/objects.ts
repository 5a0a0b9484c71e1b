import type { Objects, ObjectsFactory } from "../../../../runtime/internal/engines.js";
import type { Views } from "../../../../runtime/spi.js";

/** Set only in a component that uses the `class` or `sdo` databinding. */
export let objects: Objects | undefined;

export function installObjects(factory: unknown, views: Views): void {
  objects = (factory as ObjectsFactory)(views);
}
