/** Names that JavaScript and common libraries probe any object for. None of them is a call. */
const PROBES = new Set([
  ...Object.getOwnPropertyNames(Object.prototype),
  "then",
  "toJSON",
  "asymmetricMatch",
  "nodeType",
  "$$typeof",
]);

const MAX_CACHED_OPERATIONS = 256;

/**
 * An object on which any name is an operation. The Proxy is only its prototype: the first use of a
 * name adds a plain method, which later calls find at full speed.
 */
export function serviceProxy(name: string, invoke: (operation: string, args: unknown[]) => unknown): object {
  let cached = 0;
  const operations = new Proxy(
    {},
    {
      get(plain, key): unknown {
        if (typeof key === "symbol" || PROBES.has(key)) return Reflect.get(plain, key);
        const method = (...args: unknown[]) => invoke(key, args);
        if (++cached <= MAX_CACHED_OPERATIONS) {
          Reflect.defineProperty(service, key, { value: method, writable: true, configurable: true });
        }
        return method;
      },
    },
  );
  const service = Object.create(operations, { [Symbol.toStringTag]: { value: `Service ${name}` } }) as object;
  return service;
}
