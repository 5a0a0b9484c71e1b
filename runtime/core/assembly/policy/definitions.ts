import { posix } from "node:path";
import { append } from "../../util/collections.js";
import { expandName, type QName, type XmlElement } from "../../xml/element.js";
import { canonicalNamespace, isSca } from "../../xml/namespaces.js";
import type { Context } from "../context.js";
import type { Library } from "../library.js";
import { policyNames } from "../read/policies.js";
import { readRoot, requiredAttribute } from "../read/vocabulary.js";

export const keyOf = ({ namespace, name }: QName): string => `${canonicalNamespace(namespace)}#${name}`;

/** "confidentiality.transport" is one way to meet "confidentiality". */
export function keysMetBy(intent: QName): string[] {
  const key = keyOf(intent);
  return intent.name.includes(".") ? [key, key.slice(0, key.lastIndexOf("."))] : [key];
}

export interface PolicySetDefinition extends QName {
  readonly element: XmlElement;
  readonly provides: readonly QName[];
}

/** The intents and policy sets of a contribution's definitions.xml files. */
export class Definitions {
  readonly policySets = new Map<string, PolicySetDefinition>();
  /** By an intent that they provide. */
  readonly providing = new Map<string, PolicySetDefinition[]>();
  /** The intents that a profile intent stands for. */
  readonly profiles = new Map<string, readonly QName[]>();

  constructor({ documents }: Library, context: Context) {
    for (const path of documents.contribution.list()) {
      if (posix.basename(path) !== "definitions.xml") continue;
      const root = readRoot(path, "definitions", { ...context, documents });
      for (const child of root?.children ?? [])
        this.add(child, root?.attributes.get("targetNamespace")?.trim() ?? "", context);
    }
  }

  private add(element: XmlElement, namespace: string, context: Context): void {
    if (!isSca(element.namespace) || !["intent", "policySet"].includes(element.name)) return;
    const written = requiredAttribute(element, "name", context);
    if (written === undefined) return;
    const name = (written.includes(":") ? expandName(element, written) : undefined) ?? {
      namespace,
      name: written,
    };
    const intents = policyNames(element, element.name === "intent" ? "requires" : "provides");
    context.allowance.spend(intents.length, element.location);
    if (element.name === "intent") {
      if (intents.length > 0) this.profiles.set(keyOf(name), intents);
      return;
    }
    const definition = { ...name, element, provides: intents };
    this.policySets.set(keyOf(name), definition);
    for (const key of intents.flatMap(keysMetBy)) append(this.providing, key, definition);
  }
}
