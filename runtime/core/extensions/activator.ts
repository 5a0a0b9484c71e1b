import { isPlainObject } from "../util/objects.js";
import type { OptionDeclaration } from "./options.js";
import type { ExtensionPointRegistry, PointKey } from "./registry.js";

type Points = ReadonlyMap<PointKey, object> | readonly object[] | Readonly<Record<string, object>>;

/** Code that starts before a contribution is read, and stops after its components have. */
export interface ModuleActivator {
  /** The domain options that it takes. Heeded only in the domain's `extensions` option. */
  readonly options?: readonly OptionDeclaration[] | undefined;
  /** Adds its own extension points. It runs for every activator before any starts, and opens nothing. */
  contribute?(registry: ExtensionPointRegistry): Promise<void> | void;
  /** Tuscany's way to contribute: it gives its points, by class or name, or as a list of instances. */
  getExtensionPoints?(): Promise<Points | null | undefined> | Points | null | undefined;
  /** Throws leaving nothing open. Those that started before it are then stopped. */
  start(registry: ExtensionPointRegistry): Promise<void> | void;
  /** Activators stop in the reverse of the order in which they started. */
  stop?(registry: ExtensionPointRegistry): Promise<void> | void;
}

/** Adds an activator's own extension points, in both of the ways that it may offer them. */
export async function contribute(
  activator: ModuleActivator,
  registry: ExtensionPointRegistry,
): Promise<void> {
  const points: unknown = (await activator.getExtensionPoints?.()) ?? [];
  if (Array.isArray(points)) for (const point of points) registry.add(point as object);
  else if (points instanceof Map)
    for (const [key, point] of points) registry.add(key as PointKey, point as object);
  else if (isPlainObject(points))
    for (const [name, point] of Object.entries(points)) registry.add(name, point as object);
  else throw new TypeError("getExtensionPoints must give a Map, an array, a plain object or null.");
  await activator.contribute?.(registry);
}
