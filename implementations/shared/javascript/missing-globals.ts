import type { ErrorReport } from "../sandbox/errors.js";

/** Those of Node and of browsers that packages take for granted. */
const MISSING =
  /^'?(process|Buffer|global|require|__dirname|__filename|setImmediate|crypto|fetch|URL|URLSearchParams|Intl|WebAssembly|window|self|navigator)'? is not defined$/;

const REMEDY =
  ". A sandbox lacks this built-in. Use code that does without it, or reach it through a reference to a trusted class or a host service.";

/** The engine's own message reads as if the name were misspelt. */
export function explainMissingGlobal(report: ErrorReport<string>): ErrorReport<string> {
  const isMissing = report.name === "ReferenceError" && MISSING.test(report.message);
  return isMissing ? { ...report, message: report.message + REMEDY } : report;
}
