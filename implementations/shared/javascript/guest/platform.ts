// Puts the platform's globals and methods in place. Each loads its part when it is first used.
import { CATALOGS, MODULES } from "../platform/catalogs.js";
import { BUILT_IN_KEY, SCRIPT_API_KEY, type Kit } from "../platform/contract.js";
import { FETCH } from "../protocol.js";
import { define, global, host, Map, Object, Reflect, Set, Symbol, type Callable } from "./intrinsics.js";
import { load, realm, type Exports } from "./parts.js";
import { loadPassing } from "./passing.js";
import { send } from "./tasks.js";

const { apply, defineProperty } = Reflect;
const STANDARD_ERRORS = new Set(["Error", "TypeError", "RangeError", "SyntaxError", "URIError"]);

const originals = new Map<string, unknown>();

function ask(request: string, ...args: unknown[]): unknown {
  const { 0: value, 1: failure } = host.ask(request, args);
  if (failure === undefined) return value;
  const { name, message, code } = failure;
  // Node's other errors are those of the web, which are told apart by name.
  if (!STANDARD_ERRORS.has(name)) throw new (realm.DOMException as typeof DOMException)(message, name);
  const error = new (realm[name] as ErrorConstructor)(message);
  if (code !== undefined) define(error, "code", code);
  throw error;
}

function builtIn(name: string): unknown {
  const module = MODULES.get(name.replace(/^node:/, ""));
  return module && load(module[0])[module[1]];
}

function addGlobal(name: string, part: string): void {
  const get = () => load(part)[name];
  defineProperty(realm, name, { get, configurable: true });
  // It stays an accessor, which tells it from a script's own function of that name.
  defineProperty(global, name, { get, set: (value) => define(global, name, value), configurable: true });
}

function addMethod(path: string, part: string): void {
  const keys = path.split(".");
  const key = keys.pop() as string;
  const owner = keys.reduce((parent, each) => parent[each] as Exports, global);
  originals.set(path, owner[key]);
  const { [key]: method } = {
    [key](...args: unknown[]): unknown {
      return apply((load(part).methods as Record<string, Callable>)[path] as Callable, this, args);
    },
  };
  defineProperty(method as Callable, "length", { value: (owner[key] as Callable | undefined)?.length ?? 0 });
  define(owner, key, method, false);
}

/** Comes after the glue's own globals. */
export function installPlatform(services: Pick<Kit, "report" | "nextTick">): void {
  for (const name of Object.getOwnPropertyNames(global)) realm[name] = global[name];
  for (const { globals = {}, methods = {} } of CATALOGS) {
    for (const [part, names] of Object.entries(globals)) for (const name of names) addGlobal(name, part);
    for (const [part, paths] of Object.entries(methods)) for (const path of paths) addMethod(path, part);
  }
  const kit: Kit = {
    ask,
    callFetch: (operation, ...args) => send(FETCH, operation, args, undefined),
    load,
    builtIn,
    original: (path) => originals.get(path),
    realm,
    now: host.now,
    write: host.write,
    ...services,
  };
  // The parts' libraries `require` Node's modules.
  Object.assign(realm, { __kit: kit, require: builtIn });
  define(global, Symbol.for(BUILT_IN_KEY), builtIn, false);
  define(global, Symbol.for(SCRIPT_API_KEY), () => loadPassing().api, false);
}
