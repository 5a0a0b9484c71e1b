import { toBuffer, toData } from "../../node/conventions.js";
import type { Data } from "../contract.js";
import { keys } from "../shared.js";
import { coded } from "../../node/errors.js";

/** Data that is used later, and so must not change with its source. */
export function copyOf(value: unknown, name: string, encoding?: unknown): Data {
  const data = toData(value, name, encoding);
  return typeof data === "string" ? data : new Uint8Array(data);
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
