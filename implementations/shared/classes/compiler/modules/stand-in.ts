import { NEEDS_NODE } from "./contract.js";

const REMEDY =
  "Reach it through a reference to a host service, or use a trusted TypeScript component in a worker.";

export const absence = (module: string, use?: string): Error =>
  Object.assign(new Error(`${use ? `Cannot use ${use}: ` : ""}"${module}" ${NEEDS_NODE} ${REMEDY}`), {
    code: use ? "ERR_FEATURE_UNAVAILABLE_ON_PLATFORM" : "MODULE_NOT_FOUND",
  });

// Taken before the component's code runs, which may put something else in its place.
const { warn } = console;

/** Code asks these of any object, and takes a function for a yes. */
const PROBES = new Set(["then", "toJSON", "inspect", "__esModule"]);

/**
 * Stands for a module of Node's that a sandbox lacks. A package may hold it, take members from it, wrap
 * them and extend them, as many do while they load. What would need an answer throws.
 */
export function standIn(module: string, given: object): object {
  function member(path: string, target: object): object {
    let isLogged = false;
    const refuse = (): never => {
      const error = absence(module, path);
      // The package may catch it, and carry on as if a file were missing.
      if (!isLogged) warn(error.message);
      isLogged = true;
      throw error;
    };
    const members = new Map<string, object>();
    const get = (key: string | symbol): unknown => {
      if (key === Symbol.toPrimitive || key === Symbol.iterator) return refuse;
      if (typeof key === "symbol" || PROBES.has(key)) return undefined;
      if (!members.has(key))
        members.set(
          key,
          member(`${path}.${key}`, function () {}),
        );
      return members.get(key);
    };
    // Copies of a module keep its prototype, so they answer too.
    const inherited = Object.getPrototypeOf(target) as object;
    const prototype = new Proxy(inherited, {
      get: (_, key, receiver): unknown =>
        key in inherited ? Reflect.get(inherited, key, receiver) : get(key),
    });
    return new Proxy(Object.setPrototypeOf(target, prototype) as object, {
      apply: refuse,
      // Making an agent does nothing yet, and clients make theirs early.
      construct: (_type, _args, heir) =>
        path.endsWith(".Agent") ? (Object.create(heir.prototype as object) as object) : refuse(),
      // A table of constants must not pass for empty.
      ownKeys: (own) => (/\.([A-Z_]+|constants)$/.test(path) ? refuse() : Reflect.ownKeys(own)),
    });
  }
  const whole = member(module, given);
  // Compiled imports copy a module's own members, unless it is an ES module.
  return Object.defineProperties(whole, { __esModule: { value: true }, default: { value: whole } });
}
