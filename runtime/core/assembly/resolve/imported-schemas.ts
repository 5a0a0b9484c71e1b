import type { Schema } from "../../contracts/descriptions.js";
import { descriptionsOf } from "../../contracts/load-descriptions.js";
import type { ResolveContext } from "../../contribution/resolve-context.js";
import { didYouMean } from "../../monitor/suggest.js";
import type { XmlElement } from "../../xml/element.js";
import type { Context } from "../context.js";
import type { CompositeModel } from "../model.js";
import { resolveContext } from "./extensions.js";

function pathIn({ attributes, location }: XmlElement, context: ResolveContext): string | undefined {
  const { monitor, contribution } = context;
  const written = attributes.get("location")?.trim();
  const usage = 'Write location="order.xsd", or the path of a WSDL file.';
  if (attributes.has("factory")) {
    const message = "An SDO factory is generated Java, so its types are not imported.";
    monitor.warning("UnsupportedFeature", location, message, usage);
  } else if (!written) monitor.error("AttributeMissing", location, "<import.sdo> has no location.", usage);
  if (!written) return undefined;
  const found = context.locate([written], location);
  if (found === "missing") {
    const known = contribution.list().filter((path) => /\.(xsd|wsdl)$/.test(path));
    const remedy = known.length > 0 ? didYouMean(written, known) : "Add the file: nothing is fetched.";
    monitor.error("SchemaNotFound", location, `The schema "${written}" was not found.`, remedy);
  }
  return typeof found === "string" ? undefined : found.path;
}

export function joinSchemas(given: readonly (Schema | undefined)[]): Schema | undefined {
  const schemas = [...new Set(given)].filter((schema) => schema !== undefined);
  if (schemas.length <= 1) return schemas[0];
  return {
    elements: schemas.flatMap(({ elements }) => elements),
    types: Object.fromEntries(schemas.flatMap(({ types }) => Object.entries(types))),
  };
}

/** Reads what a composite names in <import.sdo>. */
export async function importSchemas(
  { sdoImports, origin }: CompositeModel,
  outer: Context,
): Promise<Schema | undefined> {
  if (sdoImports.length === 0 || outer.isXmlOnly) return undefined;
  const context = resolveContext(origin, outer);
  const descriptions = await descriptionsOf(context);
  const paths = new Set(sdoImports.flatMap((element) => pathIn(element, context) ?? []));
  return joinSchemas([...paths].map((path) => descriptions.schema(path)));
}
