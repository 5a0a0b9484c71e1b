import type { Behaviour } from "../../extensions/implementation-type.js";
import { expandName, splitName, type QName, type XmlElement } from "../../xml/element.js";
import { isSca, PIENZA, SCA_1_0 } from "../../xml/namespaces.js";
import type { Demand } from "../traits.js";
import type { FileContext } from "./file.js";
import { booleanAttribute, checkAttributes, requiredAttribute, words } from "./vocabulary.js";

export const POLICY_ATTRIBUTES = ["requires", "policySets"] as const;
export const POLICY_KINDS = ["requires", "policySetAttachment", "operation"] as const;

export const isPolicyElement = ({ namespace, name }: XmlElement): boolean =>
  (isSca(namespace) || namespace === PIENZA) && POLICY_KINDS.some((kind) => kind === name);

/** It asks for a behaviour of the wire, which needs no extension. */
export const isConversational = ({ namespace, name }: QName): boolean =>
  name === "conversational" && isSca(namespace);

/** A name with no namespace is SCA's. One whose prefix is not declared keeps it, and so matches nothing. */
export function policyNames(element: XmlElement, attribute: string): QName[] {
  return words(element.attributes.get(attribute)).map((written) => {
    const { namespace, name } = expandName(element, written) ?? { namespace: "", name: written };
    return { namespace: namespace === "" && splitName(written)[0] === "" ? SCA_1_0 : namespace, name };
  });
}

/** Those of an element's attributes, of its SCA 1.1 children, and of its operations. */
export function readDemands(element: XmlElement, context: FileContext, operation?: string): Demand[] {
  const demands = (holder: XmlElement, attribute: string, kind: Demand["kind"]): Demand[] =>
    policyNames(holder, attribute).map((name) => {
      context.allowance.spend(1, holder.location);
      return { ...name, kind, operation, location: holder.location, origin: context.origin };
    });
  // On an extension's element, Tuscany writes them with SCA's prefix.
  const written = (name: string, kind: Demand["kind"]) =>
    [name, `{${context.rootElement.namespace}}${name}`].flatMap((attribute) =>
      demands(element, attribute, kind),
    );
  return [
    ...written("requires", "intent"),
    ...written("policySets", "policy set"),
    ...element.children.filter(isPolicyElement).flatMap((child) => {
      if (child.name === "requires") return demands(child, "intents", "intent");
      if (child.name === "policySetAttachment") return demands(child, "name", "policy set");
      return readDemands(child, context, child.attributes.get("name")?.trim());
    }),
  ];
}

/** What the `operation` elements of a service, reference or callback say. */
export function readOperations(operations: readonly XmlElement[], context: FileContext): Behaviour {
  const oneWay = [];
  const endingOperations = [];
  for (const element of operations) {
    const marks = ["p:oneWay", "p:endsConversation", "oneWay", "endsConversation"];
    checkAttributes(element, ["name", "service", ...marks, ...POLICY_ATTRIBUTES], context);
    const name = requiredAttribute(element, "name", context);
    const says = (mark: string) =>
      booleanAttribute(element, `{${PIENZA}}${mark}`, context) ?? booleanAttribute(element, mark, context);
    if (name === undefined) continue;
    if (says("oneWay")) oneWay.push(name);
    if (says("endsConversation")) endingOperations.push(name);
  }
  return { oneWay, endingOperations, isConversational: endingOperations.length > 0 };
}
