import type { XmlElement } from "../../xml/element.js";
import type { Context } from "../context.js";
import type { ComponentModel, CompositeModel, WireModel } from "../model.js";
import { readIsolate } from "./isolate.js";
import { MEMBER_KINDS, readMembers } from "./members.js";
import {
  atMostOne,
  booleanAttribute,
  checkAttributes,
  childrenOf,
  readRoot,
  reportFeature,
  requiredAttribute,
} from "./vocabulary.js";

/** Undefined after reporting why the file cannot be read at all. */
export function readComposite(path: string, context: Context): CompositeModel | undefined {
  const root = readRoot(path, "composite", context);
  if (root === undefined) return undefined;
  checkAttributes(root, ["name", "targetNamespace", "local"], context);
  if (!root.attributes.has("targetNamespace")) {
    const remedy = 'Add one, such as targetNamespace="urn:shop".';
    context.monitor.warning(
      "NoCompositeNamespace",
      root.location,
      "The composite has no targetNamespace.",
      remedy,
    );
  }
  const children = childrenOf(root, ["component", "wire", "isolate", ...MEMBER_KINDS], context);
  for (const { name, location, attributes } of MEMBER_KINDS.flatMap((kind) => children[kind])) {
    if (!attributes.get("promote")?.trim())
      reportFeature(context, location, `A ${name} of the composite itself is`, "Move it into a <component>.");
  }
  return {
    path,
    ...readMembers(children, "Implementation", context),
    isolate: readIsolate(children.isolate, context),
    components: children.component.flatMap((element) => readComponent(element, context) ?? []),
    wires: children.wire.flatMap((element) => readWire(element, context) ?? []),
  };
}

function readComponent(element: XmlElement, context: Context): ComponentModel | undefined {
  const { location } = element;
  checkAttributes(element, ["name"], context);
  const name = requiredAttribute(element, "name", context);
  const children = childrenOf(element, ["implementation", "isolate", ...MEMBER_KINDS], context);
  const implementation = atMostOne(children.implementation, context);
  const members = readMembers(children, "Component", context);
  const isolate = readIsolate(children.isolate, context);
  if (name?.includes("/")) {
    const message = `The component name "${name}" holds a "/", which would make it read as Component/Service.`;
    context.monitor.error("SchemaError", location, message, "Rename it.");
    return undefined;
  }
  return name === undefined ? undefined : { name, location, implementation, isolate, ...members };
}

function readWire(element: XmlElement, context: Context): WireModel | undefined {
  checkAttributes(element, ["source", "target", "replace"], context);
  childrenOf(element, [], context);
  const source = requiredAttribute(element, "source", context);
  const target = requiredAttribute(element, "target", context);
  const replaces = booleanAttribute(element, "replace", context) ?? false;
  if (source === undefined || target === undefined) return undefined;
  return { source, target: { name: target, location: element.location }, replaces };
}
