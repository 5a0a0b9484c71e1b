import type { ResolveContext } from "../../contribution/resolve-context.js";
import { ExtensionFault, sentenceOf } from "../../extensions/fault.js";
import type { Location } from "../../monitor/problem.js";
import { didYouMean } from "../../monitor/suggest.js";
import { tagOf, type QName, type XmlElement } from "../../xml/element.js";
import { reportUnmet, type Context } from "../context.js";
import type { Library } from "../library.js";
import type { Origin } from "../model.js";
import { inNamespace } from "../read/vocabulary.js";

/** An extension that throws costs its own element, and the other problems are still found. */
export async function callExtension<Result>(
  subject: XmlElement | (QName & { readonly location: Location }),
  { monitor }: Context,
  action: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof ExtensionFault) {
      monitor.error("ExtensionLoadFailed", error.location, error.message, error.remedy, error.cause ?? error);
      return undefined;
    }
    const name = "prefix" in subject ? tagOf(subject) : `"${subject.name}"`;
    const message = `The extension for ${name} failed: ${sentenceOf(error)}`;
    monitor.error("ExtensionFailed", subject.location, message, "Check that it is installed in full.", error);
    return undefined;
  }
}

export function reportUnhandled(element: XmlElement, known: readonly QName[], context: Context): void {
  const namesake = known.find(({ name }) => name === element.name);
  const remedy = namesake
    ? `Put it in the namespace "${namesake.namespace}".`
    : didYouMean(
        element.name,
        known.map(({ name }) => name),
      );
  const message = `No extension handles ${tagOf(element)}${inNamespace(element)}.`;
  reportUnmet(context, "UnsupportedExtension", element.location, message, remedy);
}

/** The contribution that has what an element names: an exporter of its package or resource, else its own. */
export function libraryFor({ attributes }: XmlElement, { library }: Origin): Library {
  if (library.manifest.imports.length === 0) return library;
  const sources = [...attributes].flatMap(([attribute, written]) => {
    const value = written.trim();
    if (attribute !== "class" && attribute !== "interface") return library.sourcesOf("resource", value);
    const stem = `${value.replaceAll(".", "/")}.`;
    const holds = ({ documents }: Library) =>
      documents.contribution.list().some((path) => path.startsWith(stem));
    return [
      ...library.sourcesOf("package", value.replace(/\.?[^.]*$/, "")).filter(holds),
      ...library.sourcesOf("namespace", value.replace(/#.*/s, "")),
    ];
  });
  return sources.find((source) => source !== library) ?? library;
}

/** The contribution that has a binding's WSDL, by its `wsdlElement` or else by the namespace of its port type. */
export function libraryForBinding(
  { attributes }: XmlElement,
  portTypeNamespace: string | undefined,
  { library }: Origin,
): Library {
  const namespace = attributes.get("wsdlElement")?.trim().replace(/#.*/s, "") ?? portTypeNamespace;
  const sources = namespace === undefined ? [] : library.sourcesOf("namespace", namespace);
  return sources.find((source) => source !== library) ?? library;
}

export function resolveContext(
  origin: Pick<Origin, "library" | "path">,
  { monitor, limits }: Context,
  library = origin.library,
): ResolveContext {
  const { documents } = library;
  const document = library === origin.library ? origin.path : "";
  return {
    contribution: documents.contribution,
    document,
    monitor,
    limits,
    locate: (paths, from) => documents.locate(paths, document, from),
    readText: (path) => documents.readText(path),
    readXml: (path) => documents.readXml(path),
  };
}
