import { load } from "../kit.js";
import { isError, isObject } from "../objects.js";
import { AssertionError, type Failure } from "./assertion-error.js";
import { checkType, coded, show, wrongType, type Callable } from "./errors.js";
import { unavailable } from "./exports.js";

type Test = (actual: unknown, expected: unknown) => boolean;
/** What was thrown, in a list that is empty if nothing was. */
type Outcome = [thrown?: unknown];

const isDeepEqual =
  (isStrict: boolean): Test =>
  (actual, expected) =>
    (load("node/equality").isDeepEqual as Callable)(actual, expected, isStrict) as boolean;
const isLooselyEqual: Test = (actual, expected) => actual == expected || Object.is(actual, expected);

/** `fallback` is the message if the caller gave none. */
function raise(failure: Failure, fallback?: string): never {
  if (isError(failure.message)) throw failure.message;
  const error = new AssertionError({ ...failure, message: failure.message ?? fallback });
  throw Object.assign(error, { generatedMessage: !failure.message });
}

const comparison =
  (operator: string, test: Test, wanted: boolean) =>
  (...args: unknown[]) => {
    if (args.length < 2)
      throw coded(TypeError, "ERR_MISSING_ARGS", 'The "actual" and "expected" arguments must be specified');
    const [actual, expected, message] = args;
    if (test(actual, expected) !== wanted) raise({ actual, expected, message, operator });
  };

const matcher =
  (operator: string, wanted: boolean) => (actual: unknown, expected: unknown, message?: unknown) => {
    if (!(expected instanceof RegExp)) throw wrongType("regexp", "an instance of RegExp", expected);
    if (typeof actual === "string" && expected.test(actual) === wanted) return;
    const verb = wanted ? "did not match" : "was expected to not match";
    raise(
      { actual, expected, message, operator },
      `The input ${verb} the regular expression ${show(expected)}. Input:\n\n${show(actual)}\n`,
    );
  };

/** Why an error is not the expected one, if it is not. */
function mismatch(actual: unknown, expected: unknown): string | undefined {
  if (expected instanceof RegExp) {
    if (expected.test(String(actual))) return undefined;
    return `The input did not match the regular expression ${show(expected)}. Input:\n\n${show(String(actual))}\n`;
  }
  if (typeof expected === "function") {
    if (expected.prototype !== undefined && actual instanceof expected) return undefined;
    if (expected === Error || Object.prototype.isPrototypeOf.call(Error, expected))
      return `The error is expected to be an instance of "${expected.name}". Received ${show(actual)}`;
    const result: unknown = (expected as Callable).call({}, actual);
    return result === true
      ? undefined
      : `The validation function is expected to return "true". Received ${show(result)}`;
  }
  if (!isObject(expected))
    throw wrongType("error", "of type function or an instance of Error, RegExp, or Object", expected);
  const keys = [...Object.keys(expected), ...(isError(expected) ? ["name", "message"] : [])];
  if (keys.length === 0)
    throw coded(
      TypeError,
      "ERR_INVALID_ARG_VALUE",
      "The argument 'error' may not be an empty object. Received {}",
    );
  if (!isObject(actual)) return `Expected an error like ${show(expected)}. Received ${show(actual)}`;
  const matches = (key: string, [found, wanted] = [actual[key], expected[key]]) =>
    (typeof found === "string" && wanted instanceof RegExp && wanted.test(found)) ||
    (key in actual && isDeepEqual(true)(found, wanted));
  const key = keys.find((each) => !matches(each));
  return key && `Expected the error's ${key} to be ${show(expected[key])}. Received ${show(actual[key])}`;
}

function expectError(
  operator: string,
  noun: string,
  outcome: Outcome,
  expected: unknown,
  message: unknown,
): void {
  if (typeof expected === "string") [expected, message] = [undefined, expected];
  const [actual] = outcome;
  if (outcome.length === 0) {
    const name = (expected as { name?: string } | undefined)?.name;
    const text = `Missing expected ${noun}${name ? ` (${name})` : ""}${message ? `: ${message as string}` : "."}`;
    raise({ actual, expected, operator, message: text });
  }
  const reason = expected === undefined || expected === null ? undefined : mismatch(actual, expected);
  if (reason !== undefined) raise({ actual, expected, operator, message }, reason);
}

function expectNoError(
  operator: string,
  noun: string,
  outcome: Outcome,
  expected: unknown,
  message: unknown,
): void {
  if (typeof expected === "string") [expected, message] = [undefined, expected];
  if (outcome.length === 0) return;
  const [actual] = outcome as [Error | undefined];
  if (expected && mismatch(actual, expected) !== undefined) throw actual as Error;
  const text = `Got unwanted ${noun}${message ? `: ${message as string}` : "."}\nActual message: "${String(actual?.message)}"`;
  raise({ actual, expected, operator, message: text });
}

function outcomeOf(action: Callable): Outcome {
  checkType(action, "fn", "function");
  try {
    action();
    return [];
  } catch (error) {
    return [error];
  }
}

async function settlementOf(action: unknown): Promise<Outcome> {
  const promise = (typeof action === "function" ? (action as Callable)() : action) as
    Promise<unknown> | undefined;
  if (typeof promise?.then !== "function")
    throw wrongType("promiseFn", "a Promise, or a function that returns one", promise);
  return promise.then(
    (): Outcome => [],
    (error: unknown): Outcome => [error],
  );
}

function ok(actual: unknown, message?: unknown): void {
  if (!actual)
    raise({ actual, expected: true, message, operator: "==" }, "The expression evaluated to a falsy value");
}

const methods = {
  AssertionError,
  ok,
  equal: comparison("==", isLooselyEqual, true),
  notEqual: comparison("!=", isLooselyEqual, false),
  strictEqual: comparison("strictEqual", Object.is, true),
  notStrictEqual: comparison("notStrictEqual", Object.is, false),
  deepEqual: comparison("deepEqual", isDeepEqual(false), true),
  notDeepEqual: comparison("notDeepEqual", isDeepEqual(false), false),
  deepStrictEqual: comparison("deepStrictEqual", isDeepEqual(true), true),
  notDeepStrictEqual: comparison("notDeepStrictEqual", isDeepEqual(true), false),
  match: matcher("match", true),
  doesNotMatch: matcher("doesNotMatch", false),
  throws: (action: Callable, expected?: unknown, message?: unknown) =>
    expectError("throws", "exception", outcomeOf(action), expected, message),
  doesNotThrow: (action: Callable, expected?: unknown, message?: unknown) =>
    expectNoError("doesNotThrow", "exception", outcomeOf(action), expected, message),
  rejects: async (action: unknown, expected?: unknown, message?: unknown) =>
    expectError("rejects", "rejection", await settlementOf(action), expected, message),
  doesNotReject: async (action: unknown, expected?: unknown, message?: unknown) =>
    expectNoError("doesNotReject", "rejection", await settlementOf(action), expected, message),
  fail(...args: unknown[]) {
    if (args.length < 2) raise({ message: args[0], operator: "fail" }, "Failed");
    const [actual, expected, message, operator = args.length === 2 ? "!=" : "fail"] = args;
    raise({ actual, expected, message, operator: operator as string });
  },
  ifError(actual: unknown) {
    if (actual === null || actual === undefined) return;
    const text =
      isObject(actual) && typeof actual.message === "string"
        ? actual.message || actual.constructor.name
        : show(actual);
    raise({
      actual,
      expected: null,
      operator: "ifError",
      message: `ifError got unwanted exception: ${text}`,
    });
  },
  ...unavailable("assert", "Assert CallTracker partialDeepStrictEqual"),
};

export const strict = Object.assign((actual: unknown, message?: unknown) => ok(actual, message), methods, {
  equal: methods.strictEqual,
  notEqual: methods.notStrictEqual,
  deepEqual: methods.deepStrictEqual,
  notDeepEqual: methods.notDeepStrictEqual,
});
Object.assign(strict, { strict });

export const assert = Object.assign(ok, methods, { strict });
