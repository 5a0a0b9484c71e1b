import { isObject } from "../util/objects.js";
import type { FetchFailure } from "./protocol.js";

/** A rule or a limit ended a request. The message is fit for a guest, and completes "fetch failed: ". */
export class Refusal extends Error {}

export const NOT_GRANTED: FetchFailure = {
  reason:
    'this sandbox may make no requests. The host can allow some with the option "fetch", ' +
    'as in fetch: { allow: ["https://api.example.com"] }, or with the flag --allow-fetch.',
  code: undefined,
};

const REASONS: readonly (readonly [code: RegExp, reason: string])[] = [
  [/^ECONNREFUSED$/, "the connection was refused"],
  [/^(ENOTFOUND|EAI_)/, "the server's name could not be resolved"],
  [/^(ECONNRESET|EPIPE|UND_ERR_SOCKET)$/, "the other side closed the connection"],
  [/TIME(D?)OUT$/, "the connection timed out"],
  [/CERT|SIGNATURE/, "the server's certificate is not trusted"],
  [/^(EPROTO$|ERR_(SSL|TLS)_)/, "no secure connection could be made"],
  [/^HPE_HEADER_OVERFLOW$/, "the response's headers are too large"],
  [/^HPE_/, "the response is not valid HTTP"],
  [/^(Z_|ERR__ERROR_)/, "the response could not be decompressed"],
];

/** Of Node's own errors only the code is kept, as their messages name addresses and files. */
export function failureOf(error: unknown): FetchFailure {
  if (error instanceof Refusal) return { reason: error.message, code: undefined };
  const own = [error, isObject(error) && error.cause].map((each) => isObject(each) && each.code);
  const code = own.find((each): each is string => typeof each === "string" && /^[A-Z\d_]{1,60}$/.test(each));
  const reason = REASONS.find(([pattern]) => pattern.test(code ?? ""))?.[1] ?? "the request was broken off";
  return { reason, code: code ?? "EIO" };
}
