import type { Key } from "./contract.js";

/** What each KeyObject and CryptoKey holds. It is a part of its own, as Node's module takes both kinds. */
export const keys = new WeakMap<object, Key>();
