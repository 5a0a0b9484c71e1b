import { isSca } from "../../extensions/namespaces.js";
import type { XmlElement } from "../../xml/element.js";
import type { Context } from "../context.js";
import type { Contract, Multiplicity, ReferenceModel, Target } from "../model.js";
import { atMostOne, checkAttributes, childrenOf, requiredAttribute, words } from "./vocabulary.js";

const MULTIPLICITIES: readonly Multiplicity[] = ["0..1", "1..1", "0..n", "1..n"];

export const isScaBinding = ({ namespace, name }: XmlElement): boolean =>
  name === "binding.sca" && isSca(namespace);

function readContract(
  element: XmlElement,
  attributes: readonly string[],
  context: Context,
): Contract | undefined {
  checkAttributes(element, attributes, context);
  const children = childrenOf(element, ["interface", "binding"], context);
  const name = requiredAttribute(element, "name", context);
  if (name === undefined) return undefined;
  const seen = new Set<string>();
  for (const binding of children.binding) {
    if (isScaBinding(binding)) {
      checkAttributes(binding, ["name", "uri"], context);
      childrenOf(binding, [], context);
    }
    const key = `<${binding.name}> named "${binding.attributes.get("name") ?? name}"`;
    if (seen.has(key)) {
      const id = element.name === "service" ? "MultipleBindingsForService" : "MultipleBindingsForReference";
      context.monitor.warning(id, binding.location, `There is already a ${key}.`, "Give each its own name.");
    }
    seen.add(key);
  }
  const { location } = element;
  return { name, location, interface: atMostOne(children.interface, context), bindings: children.binding };
}

export function readService(element: XmlElement, context: Context): Contract | undefined {
  return readContract(element, ["name"], context);
}

export function readReference(element: XmlElement, context: Context): ReferenceModel | undefined {
  const contract = readContract(element, ["name", "target", "multiplicity"], context);
  const written = element.attributes.get("multiplicity")?.trim();
  const multiplicity = MULTIPLICITIES.find((each) => each === written);
  if (written !== undefined && multiplicity === undefined) {
    const remedy = `Choose one of: ${MULTIPLICITIES.join(", ")}.`;
    context.monitor.error("SchemaError", element.location, `"${written}" is not a multiplicity.`, remedy);
  }
  return contract && { ...contract, multiplicity, targets: readTargets(element, contract, context) };
}

function readTargets(
  element: XmlElement,
  { name, location, bindings }: Contract,
  { monitor }: Context,
): Target[] {
  const named = words(element.attributes.get("target")).map((target) => ({ name: target, location }));
  const addressed = bindings.filter(isScaBinding).flatMap((binding) => {
    const uri = binding.attributes.get("uri")?.trim().replace(/^\//, "");
    return uri ? [{ name: uri, location: binding.location }] : [];
  });
  if (named.length > 0 && addressed.length > 0) {
    const message = `Reference "${name}" has both a target and a binding uri; the target is used.`;
    monitor.warning("ReferenceEndPointMixWithTarget", location, message, "Keep one.");
  }
  return named.length > 0 ? named : addressed;
}
