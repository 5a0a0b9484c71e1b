/** QuickJS has no structuredClone of its own, and V8's costs more than a call. */
export function copyValue(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyValue);
  if (value instanceof Date) return new Date(value.getTime());
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (value instanceof Set) return new Set(copyValue([...value]) as unknown[]);
  if (value instanceof Map) return new Map(copyValue([...value]) as [unknown, unknown][]);
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, copyValue(field)]));
}
