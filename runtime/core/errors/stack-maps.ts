// Code that was bundled to run on this thread has the bundle's lines in V8's stacks. While there is any, they are
// mapped as V8 writes them, and again as an error leaves, since a program may put its own writer in place.
type StackMap = (stack: string) => string;
type StackWriter = (error: Error, sites: NodeJS.CallSite[]) => unknown;

const maps = new Set<StackMap>();
const unmapped = new WeakMap<object, string>();
let restoreWriter: (() => void) | undefined;

function wrapWriter(): () => void {
  const original = Reflect.get(Error, "prepareStackTrace") as StackWriter | undefined;
  if (original === undefined) return () => undefined;
  const writer: StackWriter = (error, sites) => {
    const stack = original.call(Error, error, sites);
    if (typeof stack !== "string") return stack;
    const mapped = withUserFrames(stack);
    if (mapped !== stack) unmapped.set(error, stack);
    return mapped;
  };
  Error.prepareStackTrace = writer;
  return () => {
    if (Reflect.get(Error, "prepareStackTrace") === writer) Error.prepareStackTrace = original;
  };
}

/** `map` must leave alone the stacks of all other code. Gives the function that removes it. */
export function addStackMap(map: StackMap): () => void {
  if (maps.size === 0) restoreWriter = wrapWriter();
  maps.add(map);
  return () => {
    if (maps.delete(map) && maps.size === 0) restoreWriter?.();
  };
}

export function withUserFrames(stack: string): string {
  let mapped = stack;
  for (const map of maps) mapped = map(mapped);
  return mapped;
}

/** The stack with the names of bundles, which tell whose code it is. */
export function unmappedStack(error: Error): string {
  // Reading it has V8 write it.
  const { stack = "" } = error;
  return unmapped.get(error) ?? stack;
}
