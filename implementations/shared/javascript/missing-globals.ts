import type { ErrorReport } from "../sandbox/errors.js";

const ELSEWHERE =
  "Use code that does without it, or reach it through a reference to a trusted class or a host service.";

/** The names that code takes for granted, each with what to say if it is missing. */
const ADVICE: readonly (readonly [names: string, advice: string])[] = [
  [
    "window document location history localStorage sessionStorage XMLHttpRequest DOMParser Element HTMLElement Image",
    "A sandbox is no browser, and Node lacks this too. Use globalThis for the global object, and a package for a DOM.",
  ],
  ["WebAssembly Worker WebSocket BroadcastChannel", `A sandbox lacks this built-in. ${ELSEWHERE}`],
  ["require", 'A script has it only if it calls it by that name, as in require("name").'],
  ["module exports", "Name the script .cjs, or use export."],
];

/** The engine's own message reads as if the name were misspelt. */
export function explainMissingGlobal(report: ErrorReport<string>): ErrorReport<string> {
  const name = report.name === "ReferenceError" && /^'?(\w+)'? is not defined$/.exec(report.message)?.[1];
  const found = name && ADVICE.find(([names]) => names.split(" ").includes(name));
  return found ? { ...report, message: `${report.message}. ${found[1]}` } : report;
}
