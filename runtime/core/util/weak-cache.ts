/** Finds a value again for as long as something else holds it. */
export class WeakCache<Key, Value extends object> {
  private readonly references = new Map<Key, WeakRef<Value>>();
  private readonly unused = new FinalizationRegistry<Key>((key) => {
    if (this.get(key) === undefined) this.references.delete(key);
  });

  private get(key: Key): Value | undefined {
    return this.references.get(key)?.deref();
  }

  *values(): Iterable<Value> {
    for (const reference of this.references.values()) {
      const value = reference.deref();
      if (value !== undefined) yield value;
    }
  }

  obtain(key: Key, make: () => Value): Value {
    const known = this.get(key);
    if (known !== undefined) return known;
    const value = make();
    this.references.set(key, new WeakRef(value));
    this.unused.register(value, key);
    return value;
  }
}
