// Holds a handle or a stream to its terms. It runs on the holder's thread, outside any sandbox.
import { cached } from "../../util/collections.js";
import { noSuchOperation } from "../../wire/calls/operations.js";
import type { SharedText } from "../../wire/calls/terms.js";
import { PULL } from "../../wire/handles/exportable.js";
import type { FilterFactory, Handle, HandleFilter } from "../../wire/handles/handle.js";
import type { HandleType, NamedTypes, PassableType, StreamType } from "../contract.js";
import { Checker, type Check } from "./checker.js";
import { argumentsCheck, checkWhole, resultCheck } from "./operation.js";

const parsed = new WeakMap<SharedText, unknown>();

const parse = (shared: SharedText) => cached(parsed, shared, (): unknown => JSON.parse(shared.text));

class StreamFilter implements HandleFilter {
  private readonly check: Check;
  private count = 0;
  /** Of a bad item. It waits for the pull after the items before it. */
  private refusal: { readonly error: unknown } | undefined;

  constructor(
    { item }: StreamType,
    private readonly source: string,
    private readonly checker: Checker,
    private readonly handle: Handle,
  ) {
    this.check = checker.compile(item);
  }

  args(operation: string, args: unknown[]): unknown[] {
    if (operation === PULL && this.refusal) this.fail(this.refusal.error);
    return args;
  }

  result(operation: string, result: unknown): unknown {
    if (operation !== PULL) return result;
    const batch = result as unknown[];
    const label = `a stream of ${this.source}`;
    let index = 1;
    try {
      for (; index < batch.length; index++, this.count++)
        batch[index] = checkWhole(this.checker, this.check, batch[index], this.path, label, this.source);
      return batch;
    } catch (error) {
      if (index === 1) this.fail(error);
      this.refusal = { error };
      return [false, ...batch.slice(1, index)];
    }
  }

  private readonly path = () => `items[${this.count}]`;

  /** Letting go is what ends the producer. */
  private fail(error: unknown): never {
    this.handle.release();
    throw error;
  }
}

function callFilter(type: HandleType, source: string, leaving: Checker, arriving: Checker): HandleFilter {
  const { operations = [], form } = type;
  const owner = `${form === "function" ? "a function" : "a handle"} of ${source}`;
  const compile = (name: string) => {
    const operation = operations.find((each) => each.name === name);
    const known = () => operations.map((each) => each.name);
    if (operation === undefined) throw noSuchOperation(`A${owner.slice(1)}`, name, known());
    const label = form === "function" ? owner : `"${name}" of ${owner}`;
    return {
      args: argumentsCheck(operation, label, leaving, source),
      result: resultCheck(operation, label, arriving, source),
    };
  };
  const checks = new Map<string, ReturnType<typeof compile>>();
  const checkOf = (name: string) => cached(checks, name, () => compile(name));
  return {
    args: (name, args) => checkOf(name).args(args),
    result: (name, value) => checkOf(name).result(value),
  };
}

export const filterOf: FilterFactory = (terms, handle, { limits, wantsExactValues }) => {
  const [type, types] = [parse(terms.type) as PassableType, parse(terms.types) as NamedTypes];
  const shared = () => terms.types;
  const arriving = new Checker(types, wantsExactValues, limits, { isArriving: true, shared });
  if (type.kind === "stream") return new StreamFilter(type, terms.source.text, arriving, handle);
  const leaving = new Checker(types, true, limits, { isArriving: false, shared });
  return callFilter(type, terms.source.text, leaving, arriving);
};
