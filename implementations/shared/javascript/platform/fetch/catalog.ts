import type { Catalog } from "../contract.js";

export const catalog: Catalog = { globals: { "fetch/fetch": ["fetch"] } };
