// For putting together what a module exports.
import { coded } from "./errors.js";

/** Stand-ins for what Node has and a sandbox lacks. They may be imported and extended, and throw when called. */
export function unavailable(
  owner: string,
  names: string,
  remedy = 'If the code is trusted, run it with mode="worker".',
): Record<string, () => never> {
  const refusal = (name: string) =>
    function () {
      const message = `${owner}.${name} is not available in a sandbox. ${remedy}`;
      throw coded(Error, "ERR_FEATURE_UNAVAILABLE_ON_PLATFORM", message);
    };
  return Object.fromEntries(names.split(/\s+/).map((name) => [name, refusal(name)]));
}

/** Adds properties whose values are worked out when first read, as that may load a part. */
export function withLazy<Target extends object>(
  target: Target,
  getters: Record<string, () => unknown>,
): Target {
  for (const [key, get] of Object.entries(getters)) {
    const set = (value: unknown) => Reflect.defineProperty(target, key, { value, writable: true });
    const getOnce = () => {
      const value = get();
      set(value);
      return value;
    };
    Object.defineProperty(target, key, { get: getOnce, set, enumerable: true, configurable: true });
  }
  return target;
}
