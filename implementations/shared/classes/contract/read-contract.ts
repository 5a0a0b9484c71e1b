import type { Node } from "@babel/types";
import { didYouMean, type Contract, type ServiceInterface } from "../../../../runtime/spi.js";
import type { Files } from "../sources/files.js";
import { Resolver } from "../sources/resolver.js";
import { Diagnostics, failed, type Outcome } from "../diagnostic.js";
import { InterfaceReader } from "../introspection/interfaces.js";
import { Evaluator } from "../introspection/evaluator.js";
import { nameOf, placeOf } from "../syntax.js";
import { ClassRecords } from "./class-records.js";
import { DataTypes } from "./data-types.js";
import { OperationReader } from "./operations.js";
import type { Site } from "./syntax.js";
import { TypeNames } from "./type-names.js";
import { TooComplex, TypeTable } from "./type-table.js";

export interface ContractRequest {
  /** What the contract is called. */
  readonly name: string;
  readonly path: string;
  readonly exportName: string;
  /** Nobody declared it, so what cannot be known is no cause for a warning. */
  readonly isInferred: boolean;
}

export interface ContractJob extends ContractRequest {
  readonly kind: "contract";
  readonly levelsAbove: number;
}

/** Reads a contract from the source of an interface or a class, running none of it. */
export async function readContract(job: ContractJob, files: Files): Promise<Outcome<ServiceInterface>> {
  try {
    return await read(job, files);
  } catch (error) {
    if (!(error instanceof TooComplex)) throw error;
    const remedy = "Use fewer types, and look for a generic one that grows each time it refers to itself.";
    return failed(
      "InterfaceTooComplex",
      `The types of ${job.name} are too many once they are expanded.`,
      remedy,
    );
  }
}

async function read(job: ContractJob, files: Files): Promise<Outcome<ServiceInterface>> {
  const { name, path, exportName, isInferred } = job;
  const diagnostics = new Diagnostics();
  const resolver = new Resolver(files, "node", job.levelsAbove);
  const evaluator = new Evaluator(files, resolver, diagnostics);
  const scope = await evaluator.open(path);
  if (scope === undefined) return diagnostics.outcome<ServiceInterface>(undefined);

  const names = new TypeNames(evaluator, resolver, files);
  const candidates = [
    await names.exported(scope, exportName),
    await names.named(exportName, scope),
    await names.exported(scope, "default"),
  ];
  const declared = candidates.find((meaning) => meaning.kind === "declared");
  if (declared === undefined) {
    const known = names.declaredIn(scope);
    const remedy =
      known.length > 0 ? didYouMean(exportName, known) : `Write \`export interface ${exportName} {}\`.`;
    if (!isInferred)
      diagnostics.error(
        "InvalidInterfaceException",
        undefined,
        `"${path}" declares no interface "${exportName}".`,
        remedy,
      );
    return diagnostics.outcome<ServiceInterface>(undefined);
  }

  const doubts = new Map<Node, Site>();
  const table = new TypeTable();
  const types = new DataTypes(
    evaluator,
    names,
    table,
    new ClassRecords(evaluator, diagnostics),
    (node, site) => doubts.set(node, site),
    (own) => new OperationReader(evaluator, names, table, own),
  );
  const reader = new OperationReader(evaluator, names, table, types);
  await reader.read(declared);
  const contract: Contract = {
    name,
    operations: [...reader.operations.values()],
    types: await table.finish(),
    isInferred,
  };
  table.weigh(contract);
  if (isInferred) return diagnostics.outcome({ name, contract });
  const tagged = await new InterfaceReader(evaluator).read(
    await evaluator.evaluate(declared.node, declared.scope),
  );
  const behaviour = tagged?.behaviour;

  const warn = async (node: Node, { scope: { path: file } }: Site, consequence: string, remedy: string) => {
    const text = (await files.read(file))?.slice(node.start ?? 0, node.end ?? 0).replace(/\s+/g, " ");
    const message = `The type of "${(nameOf(node) ?? text ?? "").slice(0, 80)}" cannot be known from the source, so ${consequence}.`;
    diagnostics.add({
      severity: "warning",
      messageId: "TypeNotStaticallyKnown",
      place: placeOf(file, node),
      message,
      remedy,
    });
  };
  if (reader.unreadable) {
    await warn(
      reader.unreadable.node,
      reader.unreadable.site,
      `any operation of ${name} may be called`,
      "Declare its methods in the contribution.",
    );
    return diagnostics.outcome({ name, behaviour });
  }
  for (const [node, site] of doubts)
    await warn(node, site, "it takes any value", "Spell the type out, or write `unknown`.");
  return diagnostics.outcome({ name, behaviour, contract });
}
