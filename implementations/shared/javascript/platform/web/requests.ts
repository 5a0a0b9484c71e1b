import { isUtf8 } from "node:buffer";
import { bytesOf, oneOf, textOf } from "../arguments.js";
import type { Request } from "../contract.js";
import { urlRequests } from "./url-requests.js";

const ENCODINGS = ["utf8", "latin1", "base64"] as const;

export const requests: Record<string, Request> = {
  ...urlRequests,
  "text.encode": (_, text, encoding) => Buffer.from(textOf(text), oneOf(encoding, ENCODINGS)),
  /** Null for bytes that are not UTF-8, if `isStrict`. */
  "text.decode"(_, bytes, encoding, isStrict) {
    const buffer = bytesOf(bytes);
    return isStrict && !isUtf8(buffer) ? null : buffer.toString(oneOf(encoding, ENCODINGS));
  },
};
