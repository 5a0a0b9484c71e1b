import type { Contribution } from "../contribution/contribution.js";
import type { Descriptions, DescriptionSource } from "./descriptions.js";

const loaded = new WeakMap<Contribution, Promise<Descriptions>>();

/** The reader of a contribution's WSDL and XSD files. It takes a ResolveContext, and loads on first use. */
export function descriptionsOf(source: DescriptionSource): Promise<Descriptions> {
  const descriptions =
    loaded.get(source.contribution) ??
    import("./descriptions.js").then(({ Descriptions }) => new Descriptions(source));
  loaded.set(source.contribution, descriptions);
  return descriptions;
}
