import { MANIFESTS } from "../../contribution/source.js";
import { tagOf, type XmlElement } from "../../xml/element.js";
import type { Context } from "../context.js";
import type { Manifest, Share } from "../library.js";
import { childrenOf, readRoot } from "./vocabulary.js";

const FORMS = {
  "": { kind: "namespace", attribute: "namespace", messageId: "AttributeNameSpaceMissing" },
  ".java": { kind: "package", attribute: "package", messageId: "AttributePackageMissing" },
  ".resource": { kind: "resource", attribute: "uri", messageId: "AttributeURIMissing" },
} as const;

export const SHARE_KINDS = [
  "import",
  "import.java",
  "import.resource",
  "export",
  "export.java",
  "export.resource",
] as const;

/** Empty after reporting that it names nothing. */
export function readShare(element: XmlElement, { monitor }: Context): Share[] {
  const { attributes, location } = element;
  const { kind, attribute, messageId } = FORMS[element.name.slice("import".length) as keyof typeof FORMS];
  const name = attributes.get(attribute)?.trim();
  if (name !== undefined) return [{ kind, name, from: attributes.get("location")?.trim(), location }];
  monitor.error(messageId, location, `${tagOf(element)} names no ${kind}.`, `Add ${attribute}="...".`);
  return [];
}

export function readManifest(context: Context): Manifest {
  const { documents } = context;
  const locate = (path: string) =>
    documents.locate([path], "", { file: documents.contribution.display(path) });
  const standard = MANIFESTS.map(locate).filter((found) => found !== "missing");
  const files =
    standard.length > 0 ? standard : [locate("sca-contribution.xml")].filter((found) => found !== "missing");
  const roots = files.map((found) =>
    found === "refused" ? undefined : readRoot(found.path, "contribution", context),
  );
  const parts = roots.flatMap((root) =>
    root ? [childrenOf(root, ["deployable", ...SHARE_KINDS], context)] : [],
  );
  const shares = (direction: string) =>
    SHARE_KINDS.filter((kind) => kind.startsWith(direction))
      .flatMap((kind) => parts.flatMap((part) => part[kind]))
      .flatMap((element) => readShare(element, context));
  const deployables = parts.flatMap((part) => part.deployable);
  const named = deployables.filter((element) => namesComposite(element, context));
  return {
    isSound: parts.length === roots.length && (named.length > 0 || deployables.length === 0),
    deployables: named,
    imports: shares("import"),
    exports: shares("export"),
  };
}

function namesComposite({ attributes, location }: XmlElement, { monitor }: Context): boolean {
  if (attributes.get("composite")?.trim()) return true;
  const remedy = 'Add composite="prefix:Name".';
  monitor.error("AttributeCompositeMissing", location, "The deployable names no composite.", remedy);
  return false;
}
