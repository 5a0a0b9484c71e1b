import type { XmlElement } from "../../xml/element.js";
import { withoutRepeats, type Context } from "../context.js";
import type { Members, Named } from "../model.js";
import { readReference, readService } from "./contracts.js";
import { readProperty } from "./property.js";
import { checkAttributes, childrenOf, readRoot } from "./vocabulary.js";

export const MEMBER_KINDS = ["service", "reference", "property"] as const;

/** `owner` tells a component's configuration from the declarations of a side file or a composite. */
export function readMembers(
  children: Record<(typeof MEMBER_KINDS)[number], XmlElement[]>,
  owner: "Component" | "Implementation",
  context: Context,
): Members {
  const onRepeat = (kind: string, severity: "error" | "warning") => (repeat: Named, first: Named) =>
    context.monitor[severity](
      `Duplicate${owner}${kind}Name`,
      repeat.location,
      `${kind} "${repeat.name}" is already given on line ${first.location.line ?? 1}, so this one is ignored.`,
      "Remove or rename one.",
    );
  return {
    services: withoutRepeats(
      children.service.map((element) => readService(element, context)),
      onRepeat("Service", "warning"),
    ),
    references: withoutRepeats(
      children.reference.map((element) => readReference(element, context)),
      onRepeat("Reference", owner === "Component" ? "error" : "warning"),
    ),
    properties: withoutRepeats(
      children.property.map((element) => readProperty(element, owner === "Implementation", context)),
      onRepeat("Property", "warning"),
    ),
  };
}

/** Reads a `.componentType` file. Undefined after reporting why it cannot be read. */
export function readSideFile(path: string, context: Context): Members | undefined {
  const root = readRoot(path, "componentType", context);
  if (root === undefined) return undefined;
  checkAttributes(root, [], context);
  return readMembers(childrenOf(root, MEMBER_KINDS, context), "Implementation", context);
}
