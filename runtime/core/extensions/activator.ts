import type { OptionDeclaration } from "./options.js";
import type { ExtensionPointRegistry } from "./registry.js";

/** Code that starts before a contribution is read, and stops after its components have. */
export interface ModuleActivator {
  /** The domain options that it takes. Heeded only in the domain's `extensions` option. */
  readonly options?: readonly OptionDeclaration[] | undefined;
  /** Adds its own extension points. It runs for every activator before any starts, and opens nothing. */
  contribute?(registry: ExtensionPointRegistry): Promise<void> | void;
  /** Throws leaving nothing open. Those that started before it are then stopped. */
  start(registry: ExtensionPointRegistry): Promise<void> | void;
  /** Activators stop in the reverse of the order in which they started. */
  stop?(registry: ExtensionPointRegistry): Promise<void> | void;
}
