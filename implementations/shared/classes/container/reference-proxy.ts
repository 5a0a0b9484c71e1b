export interface Callable {
  readonly name: string;
  call(operation: string, args: unknown[]): Promise<unknown>;
}

/** Promises, JSON, test libraries and UI libraries ask any object for these. */
const PROBE = /^(then|toJSON|asymmetricMatch|nodeType|\$\$typeof)$/;
const MAX_LEARNT = 256;

/** An object on which any name is an operation. It keeps each as a plain method, so only the first use is slow. */
export function referenceProxy(target: Callable): object {
  let learnt = 0;
  const learn = (base: Record<PropertyKey, unknown>, key: string | symbol): unknown => {
    if (typeof key === "symbol" || key in base || PROBE.test(key)) return base[key];
    const value = (...args: unknown[]) => target.call(key, args);
    if (learnt++ < MAX_LEARNT) Reflect.defineProperty(proxy, key, { value, configurable: true });
    return value;
  };
  const base = { [Symbol.toStringTag]: `Service ${target.name}` };
  const proxy = Object.create(new Proxy(base, { get: learn })) as object;
  return proxy;
}
