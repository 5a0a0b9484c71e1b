import { ask, builtIn, load, nextTick, realm } from "../kit.js";
import { define, isError, isObject, kindOf } from "../objects.js";
import { checkType, coded, wrongType, wrongValue, type Callable } from "./errors.js";
import { unavailable, withLazy } from "./exports.js";

type Inspector = typeof import("node:util");

const PROMISIFIED = Symbol.for("nodejs.util.promisify.custom");
const INSPECTED = Symbol.for("nodejs.util.inspect.custom");

const inspector = () => load("node/inspect") as unknown as Inspector;

/** Most packages that import these never call them, so the inspector loads at the first call. */
const deferred =
  (name: keyof Inspector) =>
  (...args: unknown[]) =>
    (inspector()[name] as Callable)(...args);

const inspect = new Proxy(deferred("inspect"), {
  get: (_, key): unknown => (key === "custom" ? INSPECTED : Reflect.get(inspector().inspect, key)),
  set: (_, key, value) => Reflect.set(inspector().inspect, key, value),
});

function promisify(original: Callable & { [PROMISIFIED]?: unknown }): unknown {
  checkType(original, "original", "function");
  const timers = () => builtIn("timers/promises") as Record<string, unknown>;
  for (const name of ["setTimeout", "setImmediate"]) if (original === realm[name]) return timers()[name];
  const custom = original[PROMISIFIED];
  if (custom) checkType(custom, "util.promisify.custom", "function");
  function promisified(this: unknown, ...args: unknown[]) {
    return new Promise((resolve, reject) => {
      original.call(this, ...args, (error: Error | null, value: unknown) =>
        error ? reject(error) : resolve(value),
      );
    });
  }
  const result = custom || promisified;
  if (!custom) {
    Object.setPrototypeOf(result, Object.getPrototypeOf(original) as object);
    Object.defineProperties(result, Object.getOwnPropertyDescriptors(original));
  }
  return Object.defineProperty(result, PROMISIFIED, { value: result, configurable: true });
}
promisify.custom = PROMISIFIED;

function callbackify(original: Callable): Callable {
  checkType(original, "original", "function");
  function callbackified(this: unknown, ...args: unknown[]) {
    const last = args.pop() as Callable;
    checkType(last, "last argument", "function");
    const callback = last.bind(this);
    const falsy = (reason: unknown) =>
      Object.assign(coded(Error, "ERR_FALSY_VALUE_REJECTION", "Promise was rejected with falsy value"), {
        reason,
      });
    (original.apply(this, args) as Promise<unknown>).then(
      (value) => nextTick(callback, null, value),
      (reason: unknown) => nextTick(callback, reason || falsy(reason)),
    );
  }
  return Object.defineProperties(callbackified, {
    length: { value: original.length + 1 },
    name: { value: `${original.name}Callbackified` },
  });
}

const warnedCodes = new Set<string>();

function deprecate(original: Callable, message: string, code?: string): Callable {
  let hasWarned = false;
  function deprecated(this: unknown, ...args: unknown[]): unknown {
    if (!hasWarned && !warnedCodes.has(code as string))
      process.emitWarning(message, "DeprecationWarning", code);
    hasWarned = true;
    if (code !== undefined) warnedCodes.add(code);
    const target = new.target as Callable | undefined;
    return target ? Reflect.construct(original, args, target) : original.apply(this, args);
  }
  if (original.prototype) deprecated.prototype = original.prototype as object;
  return Object.setPrototypeOf(deprecated, original) as Callable;
}

function inherits(child: Callable | undefined, parent: Callable | undefined): void {
  if (!child) throw wrongType("ctor", "of type function", child);
  if (!parent) throw wrongType("superCtor", "of type function", parent);
  if (parent.prototype === undefined) throw wrongType("superCtor.prototype", "of type object", undefined);
  define(child, "super_", parent, false);
  Object.setPrototypeOf(child.prototype, parent.prototype as object);
}

/** NODE_DEBUG is never set in a sandbox. */
function debuglog(_section: string, onFirstUse?: Callable): Callable {
  const log = () => {
    const callback = onFirstUse;
    onFirstUse = undefined;
    if (typeof callback === "function") callback(log);
  };
  return Object.assign(log, { enabled: false });
}

/** The log is no terminal, so text is styled only for a caller who says not to check. */
function styleText(format: string | string[], text: string, { validateStream = true } = {}): string {
  checkType(text, "text", "string");
  const { colors } = inspector().inspect;
  const styles = [format].flat().filter((name) => name !== "none");
  return styles.reduceRight((inner, name) => {
    const codes = colors[name];
    if (!codes) throw wrongValue("format", name, "must be a key of util.inspect.colors");
    const [open, close] = codes.map((code) => `\x1b[${code}m`) as [string, string];
    if (validateStream) return inner;
    // The style goes on after a nested one ends. Bold and dim share their end, which must stay.
    const resume = (_: string, at: number) =>
      at + close.length === inner.length ? close : codes[1] === 22 ? close + open : open;
    return `${open}${inner.replaceAll(close, resume)}${close}`;
  }, text);
}

function parseArgs(config: object = {}): unknown {
  const parsed = ask("node.parseArgs", JSON.stringify(config)) as { values: object };
  Object.setPrototypeOf(parsed.values, null);
  return parsed;
}

const isType = (type: string) => (value: unknown) => typeof value === type;

export const util = withLazy(
  {
    inspect,
    format: deferred("format"),
    formatWithOptions: deferred("formatWithOptions"),
    stripVTControlCharacters: deferred("stripVTControlCharacters"),
    styleText,
    parseArgs,
    promisify,
    callbackify,
    deprecate,
    inherits,
    debuglog,
    debug: debuglog,
    isDeepStrictEqual: (a: unknown, b: unknown) =>
      (load("node/equality").isDeepEqual as Callable)(a, b, true),
    toUSVString: (value: unknown) => String(value).replace(/\p{Surrogate}/gu, "\ufffd"),
    aborted: (signal: AbortSignal) =>
      new Promise<void>((resolve) =>
        signal.aborted ? resolve() : signal.addEventListener("abort", () => resolve()),
      ),
    _extend: (target: object, source: unknown) => (isObject(source) ? Object.assign(target, source) : target),
    isArray: Array.isArray,
    isBoolean: isType("boolean"),
    isFunction: isType("function"),
    isNumber: isType("number"),
    isString: isType("string"),
    isSymbol: isType("symbol"),
    isUndefined: isType("undefined"),
    isNull: (value: unknown) => value === null,
    isNullOrUndefined: (value: unknown) => value === null || value === undefined,
    isPrimitive: (value: unknown) => Object(value) !== value,
    isObject,
    isError,
    isDate: (value: unknown) => kindOf(value) === "Date",
    isRegExp: (value: unknown) => kindOf(value) === "RegExp",
    isBuffer: (value: unknown) => Buffer.isBuffer(value),
    ...unavailable(
      "util",
      "MIMEParams MIMEType diff getSystemErrorMap getSystemErrorMessage getSystemErrorName " +
        "log parseEnv setTraceSigInt transferableAbortController transferableAbortSignal",
    ),
  },
  {
    types: () => builtIn("util/types"),
    TextEncoder: () => realm.TextEncoder,
    TextDecoder: () => realm.TextDecoder,
  },
);
