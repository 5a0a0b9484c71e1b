export const USES_BEFORE_COMPILING = 64;

let serial = 0;

/**
 * A function of its own gives a shape its own inline caches. `source` is handed the names `k0`,
 * `k1`, ... and never the keys, which are passed in as values and so cannot become code. Undefined
 * if the host forbids code generation; the general loops are slower and just as right.
 */
export function generate(keys: readonly string[], source: (names: readonly string[]) => string): unknown {
  const names = keys.map((_, index) => `k${index}`);
  try {
    // The serial number stops V8 from sharing one function, and its caches, between shapes.
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- holds no outside text
    const factory = new Function(...names, `${source(names)} // ${++serial}`);
    return (factory as (...keys: string[]) => unknown)(...keys);
  } catch {
    return undefined;
  }
}
