import { toBuffer, toData } from "../../node/conventions.js";
import type { Data } from "../contract.js";
import { keys } from "../shared.js";
import { coded, wrongType, wrongValue } from "../../node/errors.js";

/** Data that is used later, and so must not change with its source. */
export function copyOf(value: unknown, name: string, encoding?: unknown): Data {
  const data = toData(value, name, encoding);
  return typeof data === "string" ? data : new Uint8Array(data);
}

/** What `update` takes, which is less than other functions do. */
export function chunkOf(value: unknown, encoding: unknown): Data {
  if (typeof value !== "string" && !ArrayBuffer.isView(value))
    throw wrongType("data", "of type string or an instance of Buffer, TypedArray, or DataView", value);
  if (typeof value === "string" && value.length % 2 === 1 && /^hex$/i.test(String(encoding)))
    throw wrongValue("encoding", encoding, `is invalid for data of length ${value.length}`);
  return copyOf(value, "data", encoding);
}

export const encoded = (bytes: unknown, encoding?: unknown): Buffer | string =>
  encoding && encoding !== "buffer" ? toBuffer(bytes).toString(encoding as BufferEncoding) : toBuffer(bytes);

export const wrongKeyType = (type: string, expected: string) =>
  coded(
    TypeError,
    "ERR_CRYPTO_INVALID_KEY_OBJECT_TYPE",
    `Invalid key object type ${type}, expected ${expected}.`,
  );

export function secretOf(value: unknown, encoding?: unknown): Data {
  const key = keys.get(value as object);
  if (key && key.type !== "secret") throw wrongKeyType(key.type, "secret");
  return key?.bytes ?? copyOf(value, "key", encoding);
}
