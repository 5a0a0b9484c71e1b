import type { Request } from "../contract.js";

export const requests: Record<string, Request> = {
  "fetch.messageSize": ({ limits }) => limits.messageSize,
};
