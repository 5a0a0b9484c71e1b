import { realm } from "../kit.js";

/**
 * Evaluates a library that takes globals as it loads. It sees the language's own, which no script has changed, and
 * `standIns`, so that it does not load parts that it may never use.
 */
export function evaluateLibrary<Exports>(
  standIns: Record<string, unknown>,
  evaluate: () => Exports,
): Exports {
  const before = Object.getOwnPropertyDescriptors(realm);
  // The inspector takes the global object's own names for those of the language's classes.
  const own = Object.entries(before).filter(([, property]) => "value" in property);
  const global = Object.create(standIns, Object.fromEntries(own)) as object;
  Reflect.set(global, "globalThis", global);
  const changes = Object.entries({ ...standIns, globalThis: global });
  for (const [name, value] of changes) Object.defineProperty(realm, name, { value, configurable: true });
  try {
    return evaluate();
  } finally {
    for (const [name] of changes) {
      if (before[name]) Object.defineProperty(realm, name, before[name]);
      else Reflect.deleteProperty(realm, name);
    }
  }
}
