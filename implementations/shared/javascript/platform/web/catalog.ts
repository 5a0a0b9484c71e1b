import type { Catalog } from "../contract.js";

export const catalog: Catalog = {
  globals: {
    "web/dom-exception": ["DOMException"],
    "web/events": [
      "Event",
      "EventTarget",
      "CustomEvent",
      "ErrorEvent",
      "MessageEvent",
      "PromiseRejectionEvent",
      "reportError",
    ],
    "web/abort": ["AbortController", "AbortSignal"],
    "web/url": ["URL", "URLSearchParams"],
    "web/text": ["TextEncoder", "TextDecoder", "atob", "btoa"],
    "web/structured-clone": ["structuredClone"],
  },
};
