import type { Catalog } from "../contract.js";

export const catalog: Catalog = {
  globals: {
    "crypto/web": ["crypto", "Crypto"],
    "crypto/subtle": ["SubtleCrypto", "CryptoKey"],
  },
  modules: { crypto: ["crypto/module", "crypto"] },
};
