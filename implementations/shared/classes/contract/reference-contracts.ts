import type { Node } from "@babel/types";
import type { Contract, Signatures } from "../../../../runtime/spi.js";
import type { Files } from "../sources/files.js";
import { Resolver } from "../sources/resolver.js";
import { Diagnostics, type Outcome } from "../diagnostic.js";
import { Evaluator } from "../introspection/evaluator.js";
import { membersOf } from "../introspection/members.js";
import type { ModuleScope } from "../introspection/module-scope.js";
import type { Place } from "../model.js";
import { nameOf } from "../syntax.js";
import { ClassRecords } from "./class-records.js";
import { DataTypes } from "./data-types.js";
import { OperationReader } from "./operations.js";
import { argumentsIn, bare, siteIn } from "./syntax.js";
import { TypeNames } from "./type-names.js";
import { TypeTable } from "./type-table.js";

export interface SignaturesJob {
  readonly kind: "signatures";
  readonly path: string;
  readonly levelsAbove: number;
  /** Each with the place of the member or parameter that takes it. */
  readonly references: readonly { readonly name: string; readonly place: Place }[];
}

const HOLDERS = /^((Readonly)?Array|ServiceReference|CallableReference)$/;

/** The type of one target, in the type of a member that holds it. */
function targetType(written: Node): Node {
  const node = bare(written);
  const isHolder = node.type === "TSTypeReference" && HOLDERS.test(nameOf(node.typeName) ?? "");
  const [inner] = isHolder
    ? argumentsIn(node.typeParameters)
    : node.type === "TSUnionType"
      ? node.types.filter(({ type }) => !/^TS(Null|Undefined)Keyword$/.test(type))
      : [
          node.type === "TSArrayType"
            ? node.elementType
            : node.type === "TSTypeOperator" && node.typeAnnotation,
        ];
  return inner ? targetType(inner) : node;
}

async function annotationAt(
  { line, column }: Place,
  scope: ModuleScope,
  evaluator: Evaluator,
): Promise<Node | undefined> {
  for (const statement of scope.program.body) {
    const node = "declaration" in statement ? statement.declaration : statement;
    if (node?.type !== "ClassDeclaration") continue;
    const members = await membersOf({ kind: "class", node, scope }, evaluator);
    const found = members
      .flatMap((member) => [member, ...member.parameters])
      .find(({ place }) => place.line === line && place.column === column);
    if (found) return found.typeNode;
  }
  return undefined;
}

/** Reads the types that a class gives its references, running none of it. */
export async function readReferenceContracts(
  job: SignaturesJob,
  files: Files,
): Promise<Outcome<Signatures["references"]>> {
  const diagnostics = new Diagnostics();
  const resolver = new Resolver(files, "node", job.levelsAbove);
  const evaluator = new Evaluator(files, resolver, diagnostics);
  const names = new TypeNames(evaluator, resolver, files);
  const table = new TypeTable();
  const types = new DataTypes(
    evaluator,
    names,
    table,
    new ClassRecords(evaluator, diagnostics),
    () => undefined,
    (own) => new OperationReader(evaluator, names, table, own),
  );
  const readers = new Map<string, OperationReader>();
  for (const { name, place } of job.references) {
    const scope = await evaluator.open(place.file);
    const annotation = scope && (await annotationAt(place, scope, evaluator));
    if (scope === undefined || annotation === undefined) continue;
    const reader = new OperationReader(evaluator, names, table, types);
    await reader.readType(targetType(annotation), siteIn(scope));
    readers.set(name, reader);
  }
  const named = await table.finish();
  const contracts = [...readers].map(([name, { operations }]): [string, Contract] => [
    name,
    { name, operations: [...operations.values()], types: named, isInferred: true },
  ]);
  table.weigh(contracts);
  return diagnostics.outcome(Object.fromEntries(contracts));
}
