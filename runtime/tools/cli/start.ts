import type { DomainOptions } from "../../core/domain/options.js";
import { SCADomain } from "../../core/domain/sca-domain.js";
import { isFailure } from "../../core/errors/exceptions.js";
import { formatProblem, type Problem } from "../../core/monitor/problem.js";
import { toOptions, type SourceFlags } from "./flags.js";
import { withClock } from "./progress.js";
import { warn } from "./terminal.js";

const PRINTER = { problem: (problem: Problem) => warn(formatProblem(problem)) };

/** Prints each problem as it is found. Undefined if they stopped the start. */
export async function startDomain(
  source: string,
  flags: SourceFlags,
  { onLog, monitor = PRINTER }: Pick<DomainOptions, "onLog" | "monitor"> = {},
): Promise<SCADomain | undefined> {
  try {
    return await withClock("Starting", () =>
      SCADomain.newInstance(source, { ...toOptions(flags), monitor, onLog }),
    );
  } catch (error) {
    if (isFailure(error) && error.code === "INVALID_ASSEMBLY") return undefined;
    throw error;
  }
}
