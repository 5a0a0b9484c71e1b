import { failure, type InvokeOptions } from "../../../spi.js";
import { CALLBACK_ID } from "./names.js";

// The id holds the caller's whole address, so that nothing is kept for each call.
export const callbackIdOf = (caller: unknown): string =>
  Buffer.from(JSON.stringify(caller)).toString("base64url");

export function callerOf(id = ""): unknown {
  try {
    return JSON.parse(Buffer.from(id, "base64url").toString());
  } catch {
    throw failure("BAD_VALUE", `A callback must have the ${CALLBACK_ID} of its call.`, { path: "args" });
  }
}

/** The id that a service sees: the one inside a Pienza caller's address, or another peer's as it is. */
export function clientsIdIn(header: string | undefined): InvokeOptions["callbackID"] {
  if (header === undefined) return undefined;
  try {
    const { to, id } = callerOf(header) as { to?: unknown; id?: InvokeOptions["callbackID"] };
    return typeof to === "string" ? id : header;
  } catch {
    return header;
  }
}
