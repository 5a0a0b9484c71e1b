import { failure, type ServiceRuntimeException } from "../../../spi.js";
import type { Fields } from "../records.js";
import { isFields } from "./json.js";

export const PARSE_ERROR = -32700;
export const INVALID_REQUEST = -32600;
export const METHOD_NOT_FOUND = -32601;
export const INVALID_PARAMS = -32602;
export const INTERNAL_ERROR = -32603;
/** An error that the component threw. */
export const APPLICATION_ERROR = -32000;

export class RpcError extends Error {
  constructor(
    readonly code: number,
    message: string,
    /** JSON text. */
    readonly data?: string,
    readonly status = 200,
  ) {
    super(message);
  }
}

/** An error's own integer `code` is passed on, unless JSON-RPC reserves it. */
export function applicationCode(code: unknown): number {
  const isUsable = typeof code === "number" && Number.isSafeInteger(code) && (code < -32768 || code > -32100);
  return isUsable ? code : APPLICATION_ERROR;
}

const PASSED_ON = [
  "TIMEOUT",
  "CANCELLED",
  "MEMORY_LIMIT",
  "LIMIT_EXCEEDED",
  "CONVERSATION_ENDED",
  "CRASHED",
  "OVERLOADED",
  "UNREACHABLE",
] as const satisfies ServiceRuntimeException["code"][];

const NOT_FIELDS = new Set(["name", "message", "stack", "cause", "component"]);

/** What a reference throws for its peer's error object. */
export function errorFromPeer({ code, message, msg, data }: Fields, peer: string): Error {
  const text = [message, msg].find((each) => typeof each === "string") ?? "It gave no message.";
  const fields = isFields(data) ? data : data === undefined ? {} : { data };
  const passedOn = code === INTERNAL_ERROR ? PASSED_ON.find((each) => each === fields.code) : undefined;
  if (passedOn) return failure(passedOn, `${peer} answered: ${text}`);
  if (code === METHOD_NOT_FOUND) return failure("NO_SUCH_OPERATION", `${peer} answered: ${text}`);
  if (code === INVALID_PARAMS) return failure("BAD_VALUE", `${peer} answered: ${text}`);
  const error = new Error(text);
  const define = (key: string, value: unknown, enumerable: boolean) =>
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  define("name", typeof fields.name === "string" ? fields.name : "JsonRpcError", false);
  for (const [key, value] of Object.entries({ code, ...fields }))
    if (!NOT_FIELDS.has(key)) define(key, value, true);
  return error;
}
