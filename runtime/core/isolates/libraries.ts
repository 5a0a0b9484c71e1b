import { createRequire } from "node:module";

// Importing a CommonJS package makes Node scan it for its exports first, which costs every thread
// more than running it does.
const require = createRequire(import.meta.url);

export const comlink = require("comlink") as typeof import("comlink");

export const loadPiscina = () => require("piscina") as typeof import("piscina");
