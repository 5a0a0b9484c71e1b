import { isPlainObject } from "../../../../runtime/internal/engines.js";
import { badValue, messageTooDeep, pathStep, type MessageLimits } from "../../../../runtime/spi.js";

/** Stands where a value cannot cross, until its path is known. `what` completes "result is ...". */
export class Unfit {
  constructor(
    readonly what: string,
    readonly remedy?: string,
  ) {}
}

export const TOO_DEEP = new Unfit("nested too deeply");

export const isContainer = (value: unknown): value is object =>
  Array.isArray(value) || value instanceof Map || value instanceof Set || isPlainObject(value);

/** The keys and values that a container holds, each with its step of a path. */
export function* partsOf(container: object): Generator<[step: string, part: unknown]> {
  let index = 0;
  if (Array.isArray(container)) {
    for (const item of container) yield [pathStep(index++), item];
  } else if (container instanceof Set) {
    for (const item of container) yield [`.values()[${index++}]`, item];
  } else if (container instanceof Map) {
    for (const [key, item] of container) {
      yield [`.keys()[${index}]`, key];
      yield [`.values()[${index++}]`, item];
    }
  } else {
    for (const [key, item] of Object.entries(container)) yield [pathStep(key), item];
  }
}

/** Makes a function that gives the error for the first part of a value that `judge` finds unfit. */
export function refusalFinder(
  limits: MessageLimits,
  judge: (part: unknown) => Unfit | undefined,
): (value: unknown, path: string) => Error | undefined {
  // Shared parts are visited once, however many paths and values lead to them.
  const verdicts = new Map<object, Error | undefined>();

  function find(value: unknown, path: string, depth: number): Error | undefined {
    const unfit = judge(value);
    if (unfit === TOO_DEEP || depth > limits.messageNesting + 1) return messageTooDeep(limits);
    if (unfit) return badValue(path, unfit.what, unfit.remedy);
    if (!isContainer(value)) return undefined;
    if (verdicts.has(value)) return verdicts.get(value);
    let refusal: Error | undefined;
    for (const [step, part] of partsOf(value)) {
      refusal = find(part, path + step, depth + 1);
      if (refusal) break;
    }
    verdicts.set(value, refusal);
    return refusal;
  }

  return (value, path) => find(value, path, 0);
}
