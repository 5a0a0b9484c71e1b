// The page's half of how values are written. Where a browser can, it keeps every digit of an integer.
const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };

function replace(_: string, value: unknown): unknown {
  if (typeof value === "bigint") return rawJSON ? rawJSON(String(value)) : String(value);
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  if (value instanceof Uint8Array)
    return btoa(Array.from(value, (byte) => String.fromCharCode(byte)).join(""));
  if (typeof value === "function")
    throw new TypeError("A function can only be the last argument, as a callback.");
  return value instanceof Set || value instanceof Map ? [...(value as Iterable<unknown>)] : value;
}

function revive(_: string, value: unknown, { source = "" }: { source?: string } = {}): unknown {
  return typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(source)
    ? BigInt(source)
    : value;
}

export const toJson = (value: unknown): string => JSON.stringify(value, replace);

export const fromJson = (text: string): unknown => JSON.parse(text, /\d{16}/.test(text) ? revive : undefined);
