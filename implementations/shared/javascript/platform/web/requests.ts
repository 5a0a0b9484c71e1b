import { textOf } from "../arguments.js";
import type { Request } from "../contract.js";
import { textRequests } from "./text-requests.js";
import { urlRequests } from "./url-requests.js";

const LONGEST_MEDIA_TYPE = 2 ** 13;

export const requests: Record<string, Request> = {
  ...urlRequests,
  ...textRequests,
  /** Null for what is no media type. */
  "mime.parse"(_, value) {
    const text = textOf(value, LONGEST_MEDIA_TYPE);
    try {
      const type = new (process.getBuiltinModule("node:util").MIMEType)(text);
      return { text: type.toString(), essence: type.essence, boundary: type.params.get("boundary") };
    } catch {
      return null;
    }
  },
};
