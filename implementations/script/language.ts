import type { Implementation, Location, ResolveContext } from "../../runtime/spi.js";

/** A script's text, and where it was written. */
export interface Script {
  readonly text: string;
  /** Its file within the contribution, which stacks show. For an inline script, the composite's. */
  readonly path: string;
  /** The line of that file on which `text` starts. */
  readonly firstLine: number;
  readonly isInline: boolean;
}

export type Engine = Omit<Implementation, "modes" | "componentType" | "sideFile">;

/** The default export of each language's index.ts. Resolves to undefined after reporting problems at `element`. */
export type Language = (
  script: Script,
  element: Location,
  context: ResolveContext,
) => Promise<Engine | undefined>;
