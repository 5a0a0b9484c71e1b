import { fitsFacets } from "../../contracts/checks/facets.js";
import { resolveType, type DataType, type NamedTypes } from "../../contracts/contract.js";
import type { Allowance } from "./allowance.js";
import { Mismatch, refuse } from "./mismatch.js";

export type UnionType = Extract<DataType, { kind: "union" }>;

export interface Choice<Result> {
  readonly index: number;
  readonly option: DataType;
  readonly result: Result;
}

const FAILED_TRIAL_WEIGHT = 16;

/** Text that two options could read belongs to the one whose facets allow it. */
export function heldToFacets(value: unknown, option: DataType, types: NamedTypes): unknown {
  const type = resolveType(option, types);
  const isFit = !("facets" in type) || type.kind === "array" || fitsFacets(value, type);
  return isFit ? value : refuse("is not what its schema allows.");
}

/** Finds the option that a subject fits. It remembers, or nested unions would take exponential time. */
export class Chooser<Subject, Result> {
  private known: Map<UnionType, Map<Subject, Choice<Result> | undefined>> | undefined;

  constructor(
    private readonly allowance: Allowance,
    private readonly attempt: (subject: Subject, option: DataType) => Result,
  ) {}

  choose(subject: Subject, union: UnionType, preferred = 0): Choice<Result> {
    return (
      (typeof subject === "object"
        ? this.recall(subject, union, preferred)
        : this.search(subject, union, 0)) ??
      refuse(`fits none of the ${union.options.length} types that the contract allows there.`)
    );
  }

  private recall(subject: Subject, union: UnionType, preferred: number): Choice<Result> | undefined {
    this.known ??= new Map();
    const choices = this.known.get(union) ?? new Map<Subject, Choice<Result> | undefined>();
    this.known.set(union, choices);
    if (!choices.has(subject)) choices.set(subject, this.search(subject, union, preferred));
    return choices.get(subject);
  }

  private search(subject: Subject, { options }: UnionType, first: number): Choice<Result> | undefined {
    const { depth } = this.allowance;
    for (let turn = 0; turn < options.length; turn++) {
      const index = (first + turn) % options.length;
      const option = options[index] as DataType;
      try {
        return { index, option, result: this.attempt(subject, option) };
      } catch (error) {
        if (!(error instanceof Mismatch)) throw error;
        this.allowance.depth = depth;
        this.allowance.spend(FAILED_TRIAL_WEIGHT);
      }
    }
    return undefined;
  }
}
