// Code that was bundled to run on this thread has the bundle's lines in its stacks, until an error leaves.
type StackMap = (stack: string) => string;

const maps = new Set<StackMap>();

/** `map` must leave alone the stacks of all other code. Gives the function that removes it. */
export function addStackMap(map: StackMap): () => void {
  maps.add(map);
  return () => void maps.delete(map);
}

export function withUserFrames(stack: string): string {
  let mapped = stack;
  for (const map of maps) mapped = map(mapped);
  return mapped;
}
