import { LONGEST_STACK } from "../../stacks.js";
import { textOf } from "../arguments.js";
import type { Request } from "../contract.js";

export const requests: Record<string, Request> = {
  /** Throws V8's error for text that is not JSON. */
  "json.check": (_, text) => void JSON.parse(textOf(text, 2 ** 20)),
  "stack.map": (requester, frames) => requester.mapStack(textOf(frames, LONGEST_STACK)),
};
