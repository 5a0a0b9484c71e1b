import { isSca } from "../../extensions/namespaces.js";
import { tagOf, type XmlElement } from "../../xml/element.js";
import { reportUnsupported, type Context } from "../context.js";
import type { Members } from "../model.js";
import { isScaBinding } from "../read/contracts.js";
import {
  checkAttributes,
  childrenOf,
  inNamespace,
  reportFeature,
  requiredAttribute,
} from "../read/vocabulary.js";

const INTERFACE_EXTENSIONS = [".ts", ".d.ts", ".mts", ".js"];

/** Looks up the interfaces, bindings and files that the members of `document` name. */
export function resolveArtifacts(members: Members, document: string, context: Context): void {
  for (const contract of [...members.services, ...members.references]) {
    if (contract.interface) resolveInterface(contract.interface, document, context);
    for (const binding of contract.bindings) resolveBinding(binding, context);
  }
  for (const { value, location } of members.properties) {
    if (value?.kind === "file" && context.documents.locate([value.path], document, location) !== "refused")
      reportFeature(context, location, "Taking a property from a file is", "Write the value in the element.");
  }
}

export function reportUnhandled(element: XmlElement, remedy: string, context: Context): void {
  const message = `No extension handles ${tagOf(element)}${inNamespace(element)}.`;
  reportUnsupported(context, "UnsupportedExtension", element.location, message, remedy);
}

function resolveInterface(element: XmlElement, document: string, context: Context): void {
  if (element.name !== "interface.java" || !isSca(element.namespace)) {
    reportUnhandled(element, "Use <interface.java>, or leave the interface out.", context);
    return;
  }
  checkAttributes(element, ["interface", "remotable"], context);
  childrenOf(element, [], context);
  const name = requiredAttribute(element, "interface", context);
  if (name === undefined || context.isXmlOnly) return;
  const stem = name.replaceAll(".", "/");
  const paths = INTERFACE_EXTENSIONS.map((extension) => stem + extension);
  if (context.documents.locate(paths, document, element.location) === "missing") {
    context.monitor.warning(
      "InterfaceNotFound",
      element.location,
      `Interface "${name}" was not found, so any operation may be called.`,
      `Add ${stem}.ts, or remove the element.`,
    );
  }
}

function resolveBinding(element: XmlElement, context: Context): void {
  if (isScaBinding(element)) return;
  if (context.isTrusted) {
    reportUnhandled(element, "Remove it, and wire the components with target.", context);
  } else {
    const message = `An untrusted contribution cannot use a binding, such as ${tagOf(element)}.`;
    context.monitor.error(
      "BindingNotAllowed",
      element.location,
      message,
      "Remove it, and call a granted service.",
    );
  }
}
