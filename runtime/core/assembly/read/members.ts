import { withoutRepeats } from "../../util/collections.js";
import type { XmlElement } from "../../xml/element.js";
import type { Context } from "../context.js";
import type { Library } from "../library.js";
import type { Members, Named } from "../model.js";
import { readReference, readService } from "./endpoints.js";
import { openFile, type FileContext } from "./file.js";
import { readProperty } from "./property.js";
import { checkAttributes, childrenOf } from "./vocabulary.js";

export const MEMBER_KINDS = ["service", "reference", "property"] as const;

/** `owner` tells a component's configuration from the declarations of a side file or a composite. */
export function readMembers(
  children: Record<(typeof MEMBER_KINDS)[number], XmlElement[]>,
  owner: "Component" | "Implementation",
  context: FileContext,
): Members {
  const onRepeat = (kind: string, severity: "error" | "warning") => (repeat: Named, first: Named) =>
    context.monitor[severity](
      `Duplicate${owner}${kind}Name`,
      repeat.location,
      `${kind} "${repeat.name}" is already given on line ${first.location.line ?? 1}, so this one is ignored.`,
      "Remove or rename one.",
    );
  const isPromotion = owner === "Implementation" && context.rootElement.name === "composite";
  return {
    origin: context.origin,
    services: withoutRepeats(
      children.service.map((element) => readService(element, isPromotion, context)),
      onRepeat("Service", "warning"),
    ),
    references: withoutRepeats(
      children.reference.map((element) => readReference(element, isPromotion, context)),
      onRepeat("Reference", owner === "Component" ? "error" : "warning"),
    ),
    properties: withoutRepeats(
      children.property.map((element) => readProperty(element, owner === "Implementation", context)),
      onRepeat("Property", "warning"),
    ),
  };
}

/** Reads a `.componentType` file. Undefined after reporting why it cannot be read. */
export function readSideFile(library: Library, path: string, context: Context): Members | undefined {
  const file = openFile(library, path, "componentType", context);
  if (file === undefined) return undefined;
  checkAttributes(file.rootElement, ["constrainingType"], file);
  return readMembers(childrenOf(file.rootElement, MEMBER_KINDS, file), "Implementation", file);
}
