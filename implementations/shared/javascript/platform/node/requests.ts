import type { Request } from "../contract.js";

export const requests: Record<string, Request> = {};
