// Reads <p:javaType>: what Java knows of a class, and a contract cannot say.
import { didYouMean, type NamedTypes, type XmlElement } from "../../../../spi.js";
import { BindingProblem } from "../../../shared/binding-problem.js";

const PIENZA = "urn:pienza:sca:1";
export const DEFAULT_UID = 1n;

export interface ClassDeclaration {
  readonly className: string | undefined;
  readonly uid: bigint;
}

export interface TypeDeclaration extends ClassDeclaration {
  /** The nearest first. */
  readonly superclasses: readonly (ClassDeclaration & { readonly fields: readonly string[] })[];
}

export const isJavaName = (name: string): boolean =>
  name.length < 1000 && name.split(".").every((part) => /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(part));

export const invalidDeclaration = (message: string, remedy: string): BindingProblem =>
  new BindingProblem("InvalidJavaType", message, remedy);

function childrenOf(element: XmlElement, name: string): XmlElement[] {
  const children = element.children.filter(({ namespace }) => namespace === PIENZA);
  const stray = children.find((child) => child.name !== name);
  if (stray) throw invalidDeclaration(`<${element.name}> cannot hold <${stray.name}>.`, `Write <p:${name}>.`);
  return children;
}

function classOf({ name, attributes }: XmlElement, other: string): ClassDeclaration {
  const known = ["class", "serialVersionUID", other];
  const stray = [...attributes.keys()].find((key) => !known.includes(key) && !key.startsWith("{"));
  if (stray) throw invalidDeclaration(`<${name}> has no attribute "${stray}".`, `Use ${known.join(", ")}.`);
  const written = attributes.get("serialVersionUID")?.trim() ?? String(DEFAULT_UID);
  const uid = /^-?\d{1,19}L?$/.test(written) ? BigInt(written.replace("L", "")) : undefined;
  if (uid === undefined || BigInt.asIntN(64, uid) !== uid)
    throw invalidDeclaration(
      `"${written}" is not a serialVersionUID.`,
      "Write the number that serialver prints.",
    );
  return { className: attributes.get("class")?.trim(), uid };
}

/** By the name that the contract has for the type or fault. */
export function readDeclarations(
  binding: XmlElement,
  types: NamedTypes,
  faults: readonly string[],
): Map<string, TypeDeclaration> {
  const names = [...new Set([...Object.keys(types), ...faults])];
  return new Map(
    childrenOf(binding, "javaType").map((element) => {
      const name = element.attributes.get("name")?.trim() ?? "";
      if (!names.includes(name)) {
        const remedy = didYouMean(name, names);
        throw invalidDeclaration(`The contract has no type "${name}".`, remedy);
      }
      const superclasses = childrenOf(element, "superclass").map((each) => ({
        ...classOf(each, "fields"),
        fields: each.attributes.get("fields")?.match(/\S+/g) ?? [],
      }));
      return [name, { ...classOf(element, "name"), superclasses }];
    }),
  );
}
