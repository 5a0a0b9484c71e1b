import { tagOf, type XmlElement } from "../../xml/element.js";
import { isSca, SCA_1_0 } from "../../xml/namespaces.js";
import { reportUnmet, type Context } from "../context.js";
import type { EndpointModel, Members, Origin, PropertyModel } from "../model.js";
import { isScaBinding } from "../read/endpoints.js";
import { POLICY_ATTRIBUTES, POLICY_KINDS } from "../read/policies.js";
import { UNUSABLE, valueOfElements } from "../read/property.js";
import { checkAttributes, childrenOf, requiredAttribute } from "../read/vocabulary.js";
import { combine } from "../traits.js";
import { callExtension, libraryFor, reportUnhandled, resolveContext } from "./extensions.js";

const STANDARD_STYLES = ["interface.java", "interface.wsdl"];

/** Looks up the interfaces, bindings and files that the members name. */
export async function resolveArtifacts<Owner extends Members>(
  owner: Owner,
  context: Context,
): Promise<Owner> {
  const { origin } = owner;
  const resolveAll = async <Each extends EndpointModel>(endpoints: readonly Each[]) => {
    const resolved = [];
    for (const endpoint of endpoints) resolved.push(await resolveEndpoint(endpoint, origin, context));
    return resolved;
  };
  return {
    ...owner,
    services: await resolveAll(owner.services),
    references: await resolveAll(owner.references),
    properties: owner.properties.map((property) => withFile(property, origin, context)),
  };
}

async function resolveEndpoint<Each extends EndpointModel>(
  endpoint: Each,
  origin: Origin,
  context: Context,
): Promise<Each> {
  const { interface: element, bindings, traits } = endpoint;
  for (const binding of [...bindings.map((each) => each.element), ...traits.callbackBindings])
    checkBinding(binding, context);
  if (element === undefined) return endpoint;
  const styles = context.registry.interfaceStyles;
  if (!styles.has(element)) {
    reportUnhandled(element, styles.elements, context);
    return endpoint;
  }
  if (isSca(element.namespace) && STANDARD_STYLES.includes(element.name)) {
    checkAttributes(element, ["interface", "callbackInterface", "remotable", ...POLICY_ATTRIBUTES], context);
    childrenOf(element, POLICY_KINDS, context);
    if (requiredAttribute(element, "interface", context) === undefined) return endpoint;
  }
  // WSDL is XML too.
  if (context.isXmlOnly && element.name !== "interface.wsdl") return endpoint;
  const lookup = resolveContext(origin, context, libraryFor(element, origin));
  const found = await callExtension(element, context, async () =>
    (await styles.use(element, element.location, context.monitor))?.resolve(element, lookup),
  );
  if (found === undefined) return endpoint;
  const { name, location, promotes } = endpoint;
  const added = {
    interface: found,
    callbackContract: found.callbackContract,
    interfaceNames: [found.name],
    behaviour: found.behaviour ?? {},
    contracts: found.contract
      ? [{ contract: found.contract, name, location, isPromotion: promotes !== undefined }]
      : [],
  };
  return { ...endpoint, traits: combine(traits, added) };
}

function checkBinding(element: XmlElement, context: Context): void {
  const { bindingTypes } = context.registry;
  if (isScaBinding(element)) return;
  if (!context.isTrusted) {
    const message = `An untrusted contribution cannot use a binding, such as ${tagOf(element)}.`;
    context.monitor.error(
      "BindingNotAllowed",
      element.location,
      message,
      "Remove it, and call a granted service.",
    );
  } else if (!bindingTypes.has(element)) {
    reportUnhandled(
      element,
      [{ namespace: SCA_1_0, name: "binding.sca" }, ...bindingTypes.elements],
      context,
    );
  }
}

function withFile(
  property: PropertyModel,
  { library, path, isOasis }: Origin,
  context: Context,
): PropertyModel {
  const { file, location, name } = property;
  if (file === undefined) return property;
  for (const { documents } of library.sourcesOf("resource", file)) {
    const found = documents.locate([file], path, location);
    if (found === "missing") continue;
    const root = found === "refused" ? undefined : documents.readXml(found.path);
    if (root === undefined) return { ...property, value: UNUSABLE };
    const isList = root.name === "values" && (isOasis || isSca(root.namespace));
    return { ...property, value: valueOfElements(isList ? root.children : [root]) };
  }
  const message = `The file "${file}" of property "${name}" was not found.`;
  reportUnmet(context, "PropertyFileNotFound", location, message, "Add it, or correct its path.");
  return { ...property, value: UNUSABLE };
}
