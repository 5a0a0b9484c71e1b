import type { Assembly } from "../../core/assembly/assembly.js";
import type { Contribution } from "../../core/contribution/contribution.js";
import { check } from "../../core/domain/check.js";
import { formatProblem } from "../../core/monitor/problem.js";
import { toOptions, type CheckFlags } from "./flags.js";
import { withClock } from "./progress.js";
import { warn } from "./terminal.js";

/** Assembles a source without starting an engine, and prints its errors. Undefined, after `refusal`, if they bar the work. */
export async function readAssembly(
  source: string,
  flags: CheckFlags,
  refusal: string,
): Promise<{ assembly: Assembly; contribution: Contribution | undefined } | undefined> {
  const options = { ...toOptions(flags), externals: flags.services, isXmlOnly: flags.xmlOnly };
  const { problems, assembly, contribution } = await withClock("Reading", () =>
    check(source, { ...options, skipsStart: true }),
  );
  const errors = problems.filter(({ severity }) => severity === "error");
  for (const error of errors) warn(formatProblem(error));
  if (assembly === undefined) return undefined;
  const blockers = errors.filter(({ messageId }) => !flags.tolerate?.includes(messageId));
  if (blockers.length === 0) return { assembly, contribution };
  const lacksTarget = blockers.some(({ messageId }) => messageId.endsWith("TargetNotFound"));
  warn(lacksTarget ? `${refusal} If a target is a service of the host, name it with --services.` : refusal);
  return undefined;
}
