import type { Assembly } from "../assembly/assembly.js";
import { fromErrorRecord } from "../errors/error-record.js";
import { failure } from "../errors/exceptions.js";
import type { StartFailure } from "../isolates/deployment.js";
import type { Reporter } from "../monitor/monitor.js";
import { formatProblem, type Problem } from "../monitor/problem.js";

const MAX_IN_MESSAGE = 20;

export function invalidAssembly(problems: readonly Problem[], errors: readonly Problem[]): Error {
  const lines = errors.slice(0, MAX_IN_MESSAGE).map(formatProblem);
  if (errors.length > MAX_IN_MESSAGE)
    lines.push(`... and ${errors.length - MAX_IN_MESSAGE} more, in the error's problems.`);
  return failure("INVALID_ASSEMBLY", lines.join("\n"), { problems });
}

/** Reports code that did not load, at the line that its runner names, or else at its component. */
export function reportStartFailure(
  { component, error }: StartFailure,
  assembly: Assembly,
  monitor: Reporter,
): void {
  const { file, line, column, remedy } = error.fields;
  const number = (value: unknown) => (Number.isSafeInteger(value) ? (value as number) : undefined);
  const place =
    typeof file === "string"
      ? { file: assembly.display(file), line: number(line), column: number(column) }
      : component.location;
  const cause =
    error.code === undefined ? `${error.name}: ${error.message}` : `${error.code}: ${error.message}`;
  monitor.error(
    error.name === "SyntaxError" ? "SyntaxError" : "ComponentLoadFailed",
    place,
    `Component "${component.uri}" did not load. ${cause.replace(/\.?$/, ".")}`,
    typeof remedy === "string" ? remedy : "Correct the code.",
    fromErrorRecord(error),
  );
}
