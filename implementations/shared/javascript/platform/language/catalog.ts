import type { Catalog } from "../contract.js";

export const catalog: Catalog = {
  globals: { "language/atomics": ["Atomics"] },
  methods: {
    "language/any": ["Promise.any"],
    "language/dates": ["Date.prototype.toString", "Date.prototype.toTimeString"],
    "language/from-async": ["Array.fromAsync"],
  },
};
