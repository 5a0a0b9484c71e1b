import type { Node } from "@babel/types";
import type { DataType, Operation } from "../../../../runtime/spi.js";
import { bare, publicMembersOf, type Site } from "./syntax.js";
import type { TypeNames } from "./type-names.js";
import type { TypeTable } from "./type-table.js";

/** Reads the operations of a handle's type. */
export interface HandleReader {
  readonly operations: ReadonlyMap<string, Operation>;
  readonly unreadable: { readonly node: Node; readonly site: Site } | undefined;
  readType(node: Node, site: Site): Promise<void>;
  readCall(node: Node, site: Site): Promise<Operation[] | undefined>;
}

/** What TypeScript calls the values that cross as streams. */
export const STREAMS = /^(AsyncIterable(Iterator)?|(Async)?Generator|ReadableStream)$/;

/** The types of "pienza" that cross as handles. */
export const HANDLE_FORMS = new Map<string | undefined, "object" | "service">([
  ["Handle", "object"],
  ["ServiceReference", "service"],
  ["CallableReference", "service"],
]);

export const isFunction = (type: DataType | undefined): boolean =>
  type?.kind === "handle" && type.form === "function";

/** The signature of an interface that has nothing but one, as in `{ (done: number): void }`. */
export const callSignatureIn = ([first, second]: readonly Node[]): Node | undefined =>
  first?.type === "TSCallSignatureDeclaration" && second === undefined ? first : undefined;

/** Judged by its syntax, since the shape of a type that is still being read cannot be asked for. */
export async function isFunctionType(
  names: TypeNames,
  table: TypeTable,
  written: Node,
  site: Site,
  seen = new Set<Node>(),
): Promise<boolean> {
  const node = bare(written);
  if (node.type === "TSFunctionType") return true;
  if (node.type === "TSTypeLiteral") return callSignatureIn(node.members) !== undefined;
  if (node.type === "TSUnionType") {
    for (const part of node.types) if (await isFunctionType(names, table, part, site, seen)) return true;
  }
  if (node.type !== "TSTypeReference" || seen.has(node)) return false;
  table.spend(1);
  const meaning = await names.meaningOf(node.typeName, site.scope);
  if (meaning.kind === "global") return meaning.name === "Function";
  if (meaning.kind !== "declared") return false;
  return meaning.node.type === "TSTypeAliasDeclaration"
    ? isFunctionType(
        names,
        table,
        meaning.node.typeAnnotation,
        { ...site, scope: meaning.scope },
        seen.add(node),
      )
    : callSignatureIn(publicMembersOf(meaning.node)) !== undefined;
}
