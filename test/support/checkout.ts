import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./child.js";

/** Copies the checkout, unbuilt, so that building it cannot pull dist/ from under other tests. */
export function copyCheckout(copy) {
  cpSync(ROOT, copy, { recursive: true, filter: (path) => !/[\\/](node_modules|dist|\.git)$/.test(path) });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"), "junction");
}
