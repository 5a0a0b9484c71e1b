import { tagOf, type XmlElement } from "../../xml/element.js";
import { reportUnmet, type Context } from "../context.js";
import type { Library } from "../library.js";
import type { ComponentModel, CompositeModel, WireModel } from "../model.js";
import { openFile, type FileContext } from "./file.js";
import { readIsolate } from "./isolate.js";
import { readShare, SHARE_KINDS } from "./manifest.js";
import { MEMBER_KINDS, readMembers } from "./members.js";
import { POLICY_ATTRIBUTES, readDemands } from "./policies.js";
import { atMostOne, booleanAttribute, checkAttributes, childrenOf, requiredAttribute } from "./vocabulary.js";

const SHARED_ATTRIBUTES = ["name", "autowire", "constrainingType", ...POLICY_ATTRIBUTES];
const SHARED_KINDS = ["isolate", "requires", "policySetAttachment", ...MEMBER_KINDS] as const;

/** Undefined after reporting why the file cannot be read at all. */
export function readComposite(library: Library, path: string, outer: Context): CompositeModel | undefined {
  const context = openFile(library, path, "composite", outer);
  if (context === undefined) return undefined;
  const { rootElement: root, monitor } = context;
  checkAttributes(root, [...SHARED_ATTRIBUTES, "targetNamespace", "local"], context);
  if (!root.attributes.has("targetNamespace")) {
    const remedy = 'Add one, such as targetNamespace="urn:shop".';
    monitor.warning("NoCompositeNamespace", root.location, "The composite has no targetNamespace.", remedy);
  }
  const children = childrenOf(
    root,
    ["component", "wire", "include", "import.sdo", ...SHARED_KINDS, ...SHARE_KINDS],
    context,
  );
  for (const element of SHARE_KINDS.flatMap((kind) => children[kind])) {
    readShare(element, context);
    const message = `${tagOf(element)} has no effect in a composite.`;
    monitor.warning("SchemaError", element.location, message, "Move it to META-INF/sca-contribution.xml.");
  }
  const settings = readSettings(root, children.isolate, context);
  return {
    ...readMembers(children, "Implementation", context),
    ...settings,
    components: children.component.flatMap((element) => readComponent(element, context) ?? []),
    wires: children.wire.flatMap((element) => readWire(element, context) ?? []),
    qualifiedName: `{${root.attributes.get("targetNamespace") ?? ""}}${root.attributes.get("name") ?? ""}`,
    includes: children.include,
    sdoImports: children["import.sdo"],
    size: library.documents.lengthOf(path),
  };
}

/** What a composite hands down to its components, and a component to its references. */
function readSettings(element: XmlElement, isolates: readonly XmlElement[], context: FileContext) {
  if (element.attributes.get("constrainingType")?.trim())
    reportUnmet(
      context,
      "UnsupportedFeature",
      element.location,
      "A constraining type is not supported.",
      "Remove the attribute.",
    );
  return {
    isolate: readIsolate(isolates, context),
    autowire: booleanAttribute(element, "autowire", context),
    demands: readDemands(element, context),
  };
}

function readComponent(element: XmlElement, context: FileContext): ComponentModel | undefined {
  const { location } = element;
  checkAttributes(element, SHARED_ATTRIBUTES, context);
  const name = requiredAttribute(element, "name", context);
  const children = childrenOf(element, ["implementation", ...SHARED_KINDS], context);
  const implementation = atMostOne(children.implementation, context);
  const members = readMembers(children, "Component", context);
  const settings = readSettings(element, children.isolate, context);
  if (name?.includes("/")) {
    const message = `The component name "${name}" holds a "/", which would make it read as Component/Service.`;
    context.monitor.error("SchemaError", location, message, "Rename it.");
    return undefined;
  }
  if (name === undefined) return undefined;
  const demands = [...settings.demands, ...(implementation ? readDemands(implementation, context) : [])];
  return { name, location, implementation, defaults: undefined, ...members, ...settings, demands };
}

function readWire(element: XmlElement, context: Context): WireModel | undefined {
  checkAttributes(element, ["source", "target", "replace"], context);
  childrenOf(element, [], context);
  const source = requiredAttribute(element, "source", context);
  const target = requiredAttribute(element, "target", context);
  const replaces = booleanAttribute(element, "replace", context) ?? false;
  if (source === undefined || target === undefined) return undefined;
  return { source, target: { name: target, location: element.location, isFromWire: true }, replaces };
}
