// For parts to import. Their free names, this one too, are those of the realm in guest/platform.ts.
import type { Kit } from "./contract.js";

declare const __kit: Kit;

export const { ask, callFetch, load, builtIn, original, realm, report, now, nextTick, write } = __kit;
