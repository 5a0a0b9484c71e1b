// How Node's crypto and zlib take data and call back.
import { checkType, outOfRange, wrongType } from "./errors.js";
import { viewOf } from "../web/bytes.js";

export type Callback = (error: unknown, ...results: unknown[]) => void;

/** A Buffer of the same memory. */
export const toBuffer = (bytes: unknown): Buffer => {
  const { buffer, byteOffset, length } = bytes as Uint8Array;
  return Buffer.from(buffer, byteOffset, length);
};

/** Bytes, or text that stands for its UTF-8. So plain text needs no Buffer. */
export function toData(value: unknown, name: string, encoding?: unknown): string | Uint8Array {
  if (typeof value === "string")
    return typeof encoding === "string" && !/^utf-?8$/i.test(encoding) && Buffer.isEncoding(encoding)
      ? Buffer.from(value, encoding)
      : value;
  const bytes = viewOf(value);
  if (bytes) return bytes;
  throw wrongType(
    name,
    "of type string or an instance of ArrayBuffer, Buffer, TypedArray, or DataView",
    value,
  );
}

export function toCallback(value: unknown): Callback {
  checkType(value, "callback", "function");
  return value as Callback;
}

export function inRange(value: unknown, name: string, least: number, most: number): number {
  if (typeof value !== "number") throw wrongType(name, "of type number", value);
  if (value >= least && value <= most) return Math.trunc(value);
  throw outOfRange(name, `>= ${least} && <= ${most}`, value);
}

/** Does the work now, and calls back later. As in Node, a wrong argument is thrown at once. */
export function callBack(callback: unknown, work: () => unknown[]): void {
  const done = toCallback(callback);
  try {
    const results = work();
    setImmediate(() => done(null, ...results));
  } catch (error) {
    if (
      /^ERR_(INVALID_ARG|OUT_OF_RANGE|CRYPTO_INVALID|ZLIB|BROTLI)/.test(
        String((error as { code?: unknown } | null)?.code),
      )
    )
      throw error;
    setImmediate(() => done(error));
  }
}

/** The form of a synchronous function that takes a callback last. */
export const withCallback =
  (work: (...args: unknown[]) => unknown) =>
  (...args: unknown[]): void =>
    callBack(args.pop(), () => [work(...args)]);
