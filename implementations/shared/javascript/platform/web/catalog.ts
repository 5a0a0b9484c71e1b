import type { Catalog } from "../contract.js";

export const catalog: Catalog = {
  globals: {
    "web/dom-exception": ["DOMException"],
    "web/text": ["TextEncoder", "TextDecoder", "atob", "btoa"],
    "web/structured-clone": ["structuredClone"],
  },
};
