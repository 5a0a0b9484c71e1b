import type { Contribution } from "../contribution/contribution.js";
import type { Documents } from "../contribution/documents.js";
import type { ExtensionPointRegistry } from "../extensions/registry.js";
import type { Limits } from "../limits/limits.js";
import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import type { Allowance } from "./allowance.js";
import type { BuiltComponent } from "./assembly.js";

export interface AssembleOptions {
  readonly root: string | undefined;
  readonly isTrusted: boolean;
  readonly limits: Limits;
  /** Names outside the contribution that its references may target: "Name" or "Component/Service". */
  readonly externals: readonly string[];
  /** The contributions that it may import from, if it is trusted: each is the `exporter` of an assembly. */
  readonly exporters?: readonly Contribution[] | undefined;
  /** Gives what should run in a component's place, if anything. That sees plain values. */
  readonly fakeOf?: ((component: BuiltComponent) => BuiltComponent | undefined) | undefined;
  readonly registry: ExtensionPointRegistry;
  readonly monitor: Reporter;
  /** Judges the XML alone: asks for no class, script or extension, and builds no component. */
  readonly isXmlOnly?: boolean | undefined;
}

/** What every phase works with. */
export interface Context extends AssembleOptions {
  readonly documents: Documents;
  readonly allowance: Allowance;
}

/** Reports what stops a start, though it is no fault of the XML in hand. It is an error unless only that is being judged. */
export function reportUnmet(
  { monitor, isXmlOnly }: Context,
  messageId: string,
  location: Location,
  message: string,
  remedy: string,
): void {
  monitor[isXmlOnly ? "warning" : "error"](messageId, location, message, remedy);
}
