import type { ScriptKind, Wiring } from "../protocol.js";
import { followCalls, scriptClaim } from "./current-call.js";
import {
  define,
  global,
  host,
  isObject,
  Map,
  Object,
  Promise,
  Proxy,
  Reflect,
  Set,
  Symbol,
} from "./intrinsics.js";
import type { Callable } from "./intrinsics.js";
import { objects } from "./objects.js";
import { send } from "./tasks.js";

/** Names that JavaScript and common libraries probe any object for. None of them is a call. */
const PROBES = new Set([...Object.getOwnPropertyNames(Object.prototype), "then", "toJSON"]);
// Taken now: a script that replaced them would be handed the engine's table of lexicals.
const { apply, getOwnPropertyDescriptor, ownKeys } = Reflect;
const { toString: sourceOf } = Function.prototype as { toString: (this: unknown) => string };

type Scope = Record<string, unknown>;

/** The own functions of these are the operations. The first shadows the second. */
let inner: Scope = {};
let outer: Scope = {};
/** The globals from before the script ran. */
const given = new Map<string, unknown>();
let kind: ScriptKind = "classic";
/** Where the engine keeps top-level `const`, `let` and `class`, once the script has run. */
let lexicals: Scope = {};
const commonjs = { exports: {} as unknown };

function reference(referenceName: string, name: string, target: number, isAsync = false): object {
  const method = (key: string): Callable => {
    const library = objects;
    if (!isAsync) {
      if (library === undefined) return (...args) => host.callSync(target, key, args);
      return (...args) =>
        library.call(referenceName, key, args, (plain) => host.callSync(target, key, plain));
    }
    const call = (args: unknown[]) => send(target, key, args, undefined);
    if (library === undefined) return (...args) => call(args);
    return async (...args) => await library.call(referenceName, key, args, call);
  };
  return new Proxy(
    { [Symbol.toStringTag]: `Service ${name}` },
    {
      get: (plain, key): unknown =>
        typeof key === "symbol" || PROBES.has(key) ? Reflect.get(plain, key) : method(key),
    },
  );
}

/** The script still finds an inherited global, unless it declares its own. */
function inherit(names: string[]): void {
  const holder = Object.create(Reflect.getPrototypeOf(global)) as Scope;
  for (const name of names) {
    Reflect.defineProperty(holder, name, getOwnPropertyDescriptor(global, name) ?? {});
    Reflect.deleteProperty(global, name);
  }
  Reflect.setPrototypeOf(global, holder);
}

export function prepareScript(
  { properties, references }: Wiring,
  scriptKind: ScriptKind,
  mayDeclare: string[],
): void {
  kind = scriptKind;
  if (mayDeclare.length > 0) inherit(mayDeclare);
  followCalls(scriptClaim);
  if (kind === "commonjs") Object.assign(global, { module: commonjs, exports: commonjs.exports });
  for (const [name, value] of Object.entries(objects?.api ?? {})) define(global, name, value);
  objects?.findClassesWith(classNamed);
  for (const [name, value] of properties) define(global, name, value);
  for (const { name, isMany, isAsync, targets } of references) {
    const proxies = targets.map((target) => reference(name, target.name, target.id, isAsync));
    define(global, name, isMany ? proxies : (proxies[0] ?? null));
  }
  // Reading an accessor would load its part of the platform.
  for (const name of Object.getOwnPropertyNames(global))
    given.set(name, getOwnPropertyDescriptor(global, name)?.value);
}

export function finishScript(completion: unknown, enginesLexicals: Scope): unknown {
  const finish = (namespace: unknown) => {
    lexicals = enginesLexicals;
    if (kind === "bundle") commonjs.exports = namespace;
    const exported = kind === "module" ? namespace : commonjs.exports;
    const hasExports = isObject(exported) && (kind === "module" || Object.keys(exported).length > 0);
    inner = hasExports ? exported : lexicals;
    outer = hasExports ? {} : global;
  };
  if (completion instanceof Promise) return completion.then(finish);
  finish(completion);
  return undefined;
}

const isClass = (value: unknown) => typeof value === "function" && /^class[\s{]/.test(sourceOf.call(value));

/** One that the script declares or exports, so never Date or Map, whatever a contract calls its types. */
function classNamed(name: string): (new () => object) | undefined {
  for (const scope of [inner, lexicals, global]) {
    const value: unknown = getOwnPropertyDescriptor(scope, name)?.value;
    if (value !== given.get(name) && isClass(value)) return value as new () => object;
  }
  return undefined;
}

function scopeOf(name: string): Scope | undefined {
  const scope = getOwnPropertyDescriptor(inner, name) ? inner : outer;
  const value: unknown = getOwnPropertyDescriptor(scope, name)?.value;
  if (typeof value !== "function" || name[0] === "_") return undefined;
  const isBuiltIn = scope === global && value === given.get(name);
  return isBuiltIn || isClass(value) ? undefined : scope;
}

export function operation(name: string): Callable | undefined {
  const scope = scopeOf(name);
  const self = scope === commonjs.exports ? scope : undefined;
  return scope && ((...args): unknown => apply(scope[name] as Callable, self, args));
}

export function operations(): string[] {
  const names = new Set([...ownKeys(inner), ...ownKeys(outer)]);
  return [...names].filter((name): name is string => typeof name === "string" && scopeOf(name) !== undefined);
}
