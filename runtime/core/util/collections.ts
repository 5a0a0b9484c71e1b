export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, item: Item): void {
  if (lists.get(key)?.push(item) === undefined) lists.set(key, [item]);
}

export function cached<Key, Value>(
  cache: Pick<Map<Key, Value>, "has" | "get"> & { set(key: Key, value: Value): unknown },
  key: Key,
  make: () => Value,
): Value {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as Value;
}

export function byName<Item extends { readonly name: string }>(items: readonly Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.name, item]));
}

/** Keeps the first item of each name. */
export function withoutRepeats<Item extends { readonly name: string }>(
  items: readonly (Item | undefined)[],
  onRepeat: (repeat: Item, first: Item) => void,
): Item[] {
  const firsts = new Map<string, Item>();
  for (const item of items) {
    if (item === undefined) continue;
    const first = firsts.get(item.name);
    if (first) onRepeat(item, first);
    else firsts.set(item.name, item);
  }
  return [...firsts.values()];
}
