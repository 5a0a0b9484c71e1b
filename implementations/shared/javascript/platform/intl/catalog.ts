import type { Catalog } from "../contract.js";

export const catalog: Catalog = {
  globals: { "intl/intl": ["Intl"] },
  methods: {
    "intl/methods": [
      "Date.prototype.toLocaleString",
      "Date.prototype.toLocaleDateString",
      "Date.prototype.toLocaleTimeString",
      "Number.prototype.toLocaleString",
      "BigInt.prototype.toLocaleString",
      "Array.prototype.toLocaleString",
      "Uint8Array.prototype.__proto__.toLocaleString",
      "String.prototype.toLocaleLowerCase",
      "String.prototype.toLocaleUpperCase",
      "String.prototype.localeCompare",
    ],
  },
};
