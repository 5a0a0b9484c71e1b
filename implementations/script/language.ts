import type { Implementation, Location, ResolveContext } from "../../runtime/spi.js";
import type { Script } from "../shared/sandbox/script.js";

export type Engine = Omit<Implementation, "modes" | "componentType" | "sideFile">;

/** The default export of each language's index.ts. Resolves to undefined after reporting problems at `element`. */
export type Language = (
  script: Script,
  element: Location,
  context: ResolveContext,
) => Promise<Engine | undefined>;
