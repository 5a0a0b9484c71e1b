import { isPlainObject } from "../../core/util/objects.js";
import { handleOf } from "../../core/wire/handles/handle.js";

// JSON for every value that can cross a wire. What JSON has no form for is an object with one key, its tag.

const UNDEFINED = "$undefined";
/** Wraps an object of the user's that looks like a tag. */
const OBJECT = "$object";
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const isPair = (value: unknown) => Array.isArray(value) && value.length === 2;
/** Each tag's reader, which gives undefined for a malformed body, and an example of a good one. */
const TAGS = new Map<string, readonly [read: (body: unknown) => unknown, example: string]>([
  [UNDEFINED, [() => undefined, "true"]],
  [OBJECT, [(body) => (isPlainObject(body) ? reviveFields(body) : undefined), '{"$set":1}']],
  [
    "$bigint",
    [(body) => (typeof body === "string" && /^-?\d+$/.test(body) ? BigInt(body) : undefined), '"12"'],
  ],
  ["$number", [(body) => [NaN, Infinity, -Infinity].find((each) => String(each) === body), '"NaN"']],
  ["$date", [readDate, '"2025-01-31T09:30:00.000Z"']],
  ["$bytes", [readBytes, '"AQID"']],
  ["$set", [(body) => (Array.isArray(body) ? new Set(body.map(revive)) : undefined), "[1,2]"]],
  ["$map", [readMap, '[[1,"a"]]']],
]);

function readDate(body: unknown): Date | undefined {
  if (body === null) return new Date(NaN);
  return typeof body === "string" && !Number.isNaN(Date.parse(body)) ? new Date(body) : undefined;
}

function readBytes(body: unknown): Uint8Array | undefined {
  const bytes = typeof body === "string" ? Buffer.from(body, "base64") : undefined;
  return bytes && bytes.toString("base64") === body ? new Uint8Array(bytes) : undefined;
}

function readMap(body: unknown): Map<unknown, unknown> | undefined {
  return Array.isArray(body) && body.every(isPair)
    ? new Map(body.map(revive) as [unknown, unknown][])
    : undefined;
}

function tagOf(record: object): string | undefined {
  const [key, another] = Object.keys(record);
  return key !== undefined && another === undefined && TAGS.has(key) ? key : undefined;
}

const tagged = (tag: string, body: string) => `{"${tag}":${body}}`;

function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return tagged("$number", `"${value}"`);
  if (Object.is(value, -0)) return "-0";
  // Bare digits past the safe range always mean an exact integer.
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

/** An error is only ever printed: `$error` is no tag in an argument. */
function errorFields(error: Error): object {
  const { name, message, cause } = error;
  const members = error instanceof AggregateError ? { errors: error.errors } : {};
  return { name, message, ...(error as object), ...members, ...(cause !== undefined && { cause }) };
}

/** It releases each handle that it meets, since nobody can call one that is only text. */
export function formatValue(value: unknown): string {
  const handle = handleOf(value);
  if (handle) {
    handle.release();
    return tagged("$handle", `"${handle.address.kind}"`);
  }
  if (value === undefined) return tagged(UNDEFINED, "true");
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return formatNumber(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${Array.from(value, formatValue).join(",")}]`;
  if (value instanceof Date) return tagged("$date", JSON.stringify(value));
  if (value instanceof Uint8Array) return tagged("$bytes", `"${Buffer.from(value).toString("base64")}"`);
  if (value instanceof Set) return tagged("$set", formatValue([...value]));
  if (value instanceof Map) return tagged("$map", formatValue([...value]));
  if (value instanceof Error) return tagged("$error", formatValue(errorFields(value)));
  const fields = Object.entries(value).map(([key, field]) => `${JSON.stringify(key)}:${formatValue(field)}`);
  const object = `{${fields.join(",")}}`;
  return tagOf(value) === undefined ? object : tagged(OBJECT, object);
}

/** A result is one line, and a stream is one for each item. */
export async function* linesOf(result: unknown): AsyncGenerator<string> {
  if (handleOf(result)?.address.kind !== "stream") yield formatValue(result ?? null);
  else for await (const item of result as AsyncIterable<unknown>) yield formatValue(item);
}

function reviveFields(record: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(record).map(([key, field]) => [key, revive(field)]));
}

function revive(parsed: unknown): unknown {
  if (Array.isArray(parsed)) return parsed.map(revive);
  if (!isPlainObject(parsed)) return parsed;
  const tag = tagOf(parsed) ?? "";
  const [read, example = ""] = TAGS.get(tag) ?? [];
  if (read === undefined) return reviveFields(parsed);
  const value = read(parsed[tag]);
  if (value !== undefined || tag === UNDEFINED) return value;
  throw new TypeError(`An argument holds a malformed "${tag}". Write it like ${tagged(tag, example)}.`);
}

/** Reads what `formatValue` writes. Anything that is not JSON is a string. Throws a TypeError for a malformed tag. */
export function parseArgument(text: string): unknown {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  // JSON.parse would round a long integer.
  const exact = text.replace(TOKEN, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? tagged("$bigint", `"${token}"`) : token,
  );
  return revive(JSON.parse(exact));
}
