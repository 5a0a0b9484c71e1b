import type { Documents } from "../contribution/documents.js";
import type { ExtensionPointRegistry } from "../extensions/registry.js";
import type { Limits } from "../limits/limits.js";
import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import type { Named } from "./model.js";

export interface AssembleOptions {
  readonly root: string | undefined;
  readonly isTrusted: boolean;
  readonly limits: Limits;
  /** Names outside the contribution that its references may target: "Name" or "Component/Service". */
  readonly externals: readonly string[];
  readonly registry: ExtensionPointRegistry;
  readonly monitor: Reporter;
  /** Judges the XML alone: asks for no class, script or extension, and builds no component. */
  readonly isXmlOnly?: boolean | undefined;
}

/** What every phase works with. */
export interface Context extends AssembleOptions {
  readonly documents: Documents;
}

/** Reports sound XML that this runtime cannot act on. It is an error unless only the XML is being judged. */
export function reportUnsupported(
  { monitor, isXmlOnly }: Context,
  messageId: "UnsupportedExtension" | "UnsupportedFeature",
  location: Location,
  message: string,
  remedy: string,
): void {
  monitor[isXmlOnly ? "warning" : "error"](messageId, location, message, remedy);
}

export function byName<Item extends Pick<Named, "name">>(items: readonly Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.name, item]));
}

/** Keeps the first item of each name. */
export function withoutRepeats<Item extends Pick<Named, "name">>(
  items: readonly (Item | undefined)[],
  onRepeat: (repeat: Item, first: Item) => void,
): Item[] {
  const firsts = new Map<string, Item>();
  for (const item of items) {
    if (item === undefined) continue;
    const first = firsts.get(item.name);
    if (first) onRepeat(item, first);
    else firsts.set(item.name, item);
  }
  return [...firsts.values()];
}
