import type { Contribution } from "../../core/contribution/contribution.js";
import { decodeText } from "../../core/contribution/text.js";
import { check as findProblems, type CheckReport } from "../../core/domain/check.js";
import { formatExcerpt } from "../../core/monitor/excerpt.js";
import { printable } from "../../core/monitor/printable.js";
import { formatProblem, type Problem } from "../../core/monitor/problem.js";
import { toOptions, type CheckFlags } from "./flags.js";
import { withClock } from "./progress.js";
import { FAILURE, print, SUCCESS } from "./terminal.js";

export async function check(source: string, flags: CheckFlags): Promise<number> {
  const report = await withClock("Checking", () =>
    findProblems(source, {
      ...toOptions(flags),
      externals: flags.services,
      isXmlOnly: flags.xmlOnly,
    }),
  );
  const errors = report.problems.filter(({ severity }) => severity === "error");
  const tolerated = errors.filter(({ messageId }) => flags.tolerate?.includes(messageId)).length;
  const wires = flags.wires ? report.wires : undefined;
  for (const { source, target, chain } of flags.json ? [] : (wires ?? [])) {
    print(printable(`${source} -> ${target}: ${chain.join(" -> ")}`));
  }
  if (flags.json) printJson(report, wires);
  else printText(report, errors.length, tolerated);
  return errors.length > tolerated ? FAILURE : SUCCESS;
}

function printJson({ problems, uris }: CheckReport, wires: CheckReport["wires"] | undefined): void {
  const placed = problems.map((problem) => ({
    ...problem,
    line: problem.line ?? null,
    column: problem.column ?? null,
  }));
  print(JSON.stringify({ problems: placed, components: uris.map((uri) => ({ uri })), wires }, undefined, 2));
}

const count = (number: number, noun: string) => `${number} ${noun}${number === 1 ? "" : "s"}`;

function printText({ problems, uris, contribution }: CheckReport, errors: number, tolerated: number): void {
  let shown: { readonly file: string; readonly lines: readonly string[] } | undefined;
  for (const problem of problems) {
    const { file, line, column } = problem;
    print(formatProblem(problem));
    if (line === undefined) continue;
    if (shown?.file !== file) shown = { file, lines: linesOf(problem, contribution) };
    const source = shown.lines[line - 1];
    if (source !== undefined) print(formatExcerpt(source, line, column));
  }
  const warnings = problems.filter(({ severity }) => severity === "warning").length;
  const note = tolerated > 0 ? ` (${tolerated} tolerated)` : "";
  print(
    `${count(uris.length, "component")}, ${count(errors, "error")}${note}, ${count(warnings, "warning")}.`,
  );
}

/** Reads through the contribution, since a guest may have chosen the name of the file. */
function linesOf({ file }: Problem, contribution: Contribution | undefined): string[] {
  try {
    const bytes = contribution?.read(contribution.pathOf(file));
    return bytes === undefined ? [] : decodeText(bytes).split("\n");
  } catch {
    return [];
  }
}
