import type { Operation } from "../contract.js";
import type { Check, Checker } from "./checker.js";
import { UNFIT } from "./scalars.js";

/** Each check gives what it was given, in its declared form, or throws BAD_VALUE. `label` is as in "Tax.rate". */
export function argumentsCheck(
  { parameters, rest, choices }: Operation,
  label: string,
  checker: Checker,
  source = label,
): (args: unknown[]) => unknown[] {
  const checks = parameters.map((parameter) => checker.field(parameter));
  const further = rest
    ? checker.compile(rest.type)
    : (value: unknown) => (value === undefined ? value : checker.unfit(value, undefined));
  const required = parameters.findLastIndex(({ isOptional }) => !isOptional) + 1;
  return (args) => {
    if (args.length < required) {
      const index = parameters.findIndex(({ isOptional }, at) => at >= args.length && !isOptional);
      checker.unfit(undefined, parameters[index]?.type);
      throw checker.refusal(`args[${index}]`, label);
    }
    checker.begin(source);
    let result = args;
    for (let index = 0; index < args.length; index++) {
      const check = checks[index] ?? further;
      let checked = check(args[index], 0);
      if (Object.is(checked, args[index])) continue;
      if (checked === UNFIT) checked = checker.recheck(check, args[index], `args[${index}]`);
      if (checked === UNFIT) throw checker.refusal(`args[${index}]`, label);
      if (result === args) result = args.slice();
      result[index] = checked;
    }
    if (choices) {
      const byName = Object.fromEntries(parameters.map(({ name }, index) => [name, result[index]]));
      if (checker.choices(byName, choices, 0) === UNFIT) throw checker.refusal("args", label);
    }
    checker.end();
    // Left out, an argument takes the default of a Python or Ruby parameter.
    let length = result.length;
    while (length > required && result[length - 1] === undefined) length--;
    return length < result.length ? result.slice(0, length) : result;
  };
}

export function resultCheck(
  { result }: Operation,
  label: string,
  checker: Checker,
  source = label,
): (value: unknown) => unknown {
  // Ruby returns its last expression whether or not that was meant.
  if (result === undefined) return () => undefined;
  const check = checker.field(result);
  const root = () => "result";
  return (value) => checkWhole(checker, check, value, root, label, source);
}

/** Checks a message that is one value. */
export function checkWhole(
  checker: Checker,
  check: Check,
  value: unknown,
  root: () => string,
  label: string,
  source: string,
): unknown {
  checker.begin(source);
  let checked = check(value, 0);
  if (checked === UNFIT) checked = checker.recheck(check, value, root());
  if (checked === UNFIT) throw checker.refusal(root(), label);
  checker.end();
  return checked;
}
