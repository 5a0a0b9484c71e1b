import type { Catalog } from "../contract.js";

export const catalog: Catalog = {
  globals: { "zlib/web": ["CompressionStream", "DecompressionStream"] },
  modules: { zlib: ["zlib/module", "zlib"] },
};
