import type { XmlElement } from "../../xml/element.js";
import { isSca, PIENZA } from "../../xml/namespaces.js";
import type { BindingModel, EndpointModel, Multiplicity, ReferenceModel, Target } from "../model.js";
import { combine, NO_TRAITS, type Traits } from "../traits.js";
import type { FileContext } from "./file.js";
import {
  isConversational,
  POLICY_ATTRIBUTES,
  POLICY_KINDS,
  readDemands,
  readOperations,
} from "./policies.js";
import {
  atMostOne,
  booleanAttribute,
  checkAttributes,
  childrenOf,
  requiredAttribute,
  words,
} from "./vocabulary.js";

const MULTIPLICITIES: readonly Multiplicity[] = ["0..1", "1..1", "0..n", "1..n"];
const REFERENCE_ATTRIBUTES = [
  "target",
  "multiplicity",
  "autowire",
  "wiredByImpl",
  "nonOverridable",
  "p:async",
];

export const isScaBinding = ({ namespace, name }: XmlElement): boolean =>
  name === "binding.sca" && isSca(namespace);

function readBindings(
  elements: readonly XmlElement[],
  owner: XmlElement,
  context: FileContext,
): BindingModel[] {
  const seen = new Set<string>();
  return elements.map((element) => {
    if (isScaBinding(element)) {
      checkAttributes(element, ["name", "uri", ...POLICY_ATTRIBUTES], context);
      childrenOf(element, POLICY_KINDS, context);
    }
    const name = (element.attributes.get("name") ?? owner.attributes.get("name") ?? "").trim();
    const key = `<${element.name}> named "${name}"`;
    if (seen.has(key)) {
      const id = owner.name === "service" ? "MultipleBindingsForService" : "MultipleBindingsForReference";
      context.monitor.warning(id, element.location, `There is already a ${key}.`, "Give each its own name.");
    }
    seen.add(key);
    return { element, name, origin: context.origin, demands: readDemands(element, context) };
  });
}

function readCallback(element: XmlElement, owner: XmlElement, context: FileContext): Partial<Traits> {
  checkAttributes(element, POLICY_ATTRIBUTES, context);
  const children = childrenOf(element, ["binding", ...POLICY_KINDS], context);
  const bindings = readBindings(children.binding, owner, context);
  return {
    behaviour: { callback: { oneWay: readOperations(children.operation, context).oneWay } },
    callbackDemands: [...readDemands(element, context), ...bindings.flatMap(({ demands }) => demands)],
    callbackBindings: children.binding.filter((binding) => !isScaBinding(binding)),
  };
}

function readInterface(element: XmlElement, context: FileContext): Partial<Traits> {
  const name = element.attributes.get("interface")?.trim();
  return {
    behaviour: { callback: element.attributes.get("callbackInterface")?.trim() ? {} : undefined },
    interfaceNames: name ? [name] : [],
    demands: readDemands(element, context),
  };
}

function readEndpoint(
  element: XmlElement,
  attributes: readonly string[],
  isPromotion: boolean,
  context: FileContext,
): EndpointModel | undefined {
  checkAttributes(
    element,
    ["name", "p:databinding", ...attributes, ...POLICY_ATTRIBUTES, ...(isPromotion ? ["promote"] : [])],
    context,
  );
  const children = childrenOf(element, ["interface", "binding", "callback", ...POLICY_KINDS], context);
  const name = requiredAttribute(element, "name", context);
  if (name === undefined) return undefined;
  const bindings = readBindings(children.binding, element, context);
  const interfaceElement = atMostOne(children.interface, context);
  const callback = atMostOne(children.callback, context);
  const local = bindings.filter((binding) => isScaBinding(binding.element));
  const databinding = element.attributes.get(`{${PIENZA}}databinding`)?.trim();
  const parts: Partial<Traits>[] = [
    databinding === undefined
      ? NO_TRAITS
      : { databinding: { name: databinding, location: element.location } },
    { demands: [...readDemands(element, context), ...local.flatMap(({ demands }) => demands)] },
    { behaviour: readOperations(children.operation, context) },
    interfaceElement ? readInterface(interfaceElement, context) : NO_TRAITS,
    callback ? readCallback(callback, element, context) : NO_TRAITS,
  ];
  const traits = parts.reduce<Traits>(combine, NO_TRAITS);
  return {
    name,
    location: element.location,
    interface: interfaceElement,
    bindings,
    traits: combine(traits, { behaviour: { isConversational: traits.demands.some(isConversational) } }),
    promotes: isPromotion ? words(element.attributes.get("promote")) : undefined,
  };
}

export function readService(
  element: XmlElement,
  isPromotion: boolean,
  context: FileContext,
): EndpointModel | undefined {
  return readEndpoint(element, [], isPromotion, context);
}

export function readReference(
  element: XmlElement,
  isPromotion: boolean,
  context: FileContext,
): ReferenceModel | undefined {
  const endpoint = readEndpoint(element, REFERENCE_ATTRIBUTES, isPromotion, context);
  const written = element.attributes.get("multiplicity")?.trim();
  const multiplicity = MULTIPLICITIES.find((each) => each === written);
  if (written !== undefined && multiplicity === undefined) {
    const remedy = `Choose one of: ${MULTIPLICITIES.join(", ")}.`;
    context.monitor.error("SchemaError", element.location, `"${written}" is not a multiplicity.`, remedy);
  }
  return (
    endpoint && {
      ...endpoint,
      traits: combine(endpoint.traits, { isAsync: booleanAttribute(element, `{${PIENZA}}async`, context) }),
      multiplicity,
      targets: readTargets(element, endpoint, context),
      autowire: booleanAttribute(element, "autowire", context),
      isWiredByImpl: booleanAttribute(element, "wiredByImpl", context),
      isNonOverridable: booleanAttribute(element, "nonOverridable", context),
    }
  );
}

function readTargets(
  element: XmlElement,
  { name, location, bindings }: EndpointModel,
  { monitor, allowance }: FileContext,
): Target[] {
  const names = words(element.attributes.get("target"));
  allowance.spend(names.length, location);
  const addressed = bindings
    .map((binding) => binding.element)
    .filter(({ attributes }) => attributes.get("uri")?.trim());
  if (names.length === 0) {
    return addressed.filter(isScaBinding).map((binding) => ({
      name: (binding.attributes.get("uri") ?? "").trim().replace(/^\//, ""),
      location: binding.location,
    }));
  }
  if (addressed.length > 0) {
    const message = `Reference "${name}" has both a target and a binding uri; the target is used.`;
    monitor.warning("ReferenceEndPointMixWithTarget", location, message, "Keep one.");
  }
  return names.map((target) => ({ name: target, location }));
}
