import { failure } from "../errors/exceptions.js";
import type { SourceFlags } from "./flags.js";
import { formatValue, parseArgument } from "./json.js";
import { reportError } from "./report.js";
import { startDomain } from "./start.js";
import { FAILURE, print, SUCCESS, USAGE } from "./terminal.js";

interface Request {
  readonly component: string;
  readonly operation: string;
  readonly args: readonly string[];
}

export async function call(
  source: string,
  { component, operation, args }: Request,
  flags: SourceFlags,
): Promise<number> {
  let values;
  try {
    values = args.map(parseArgument);
  } catch (error) {
    reportError(error);
    return USAGE;
  }
  await using domain = await startDomain(source, flags);
  if (domain === undefined) return FAILURE;
  const method = domain.getService(component)[operation];
  if (method === undefined || operation in Object.prototype)
    throw failure(
      "NO_SUCH_OPERATION",
      `"${operation}" is reserved, and cannot name an operation. Use another name.`,
    );
  print(formatValue((await method(...values)) ?? null));
  return SUCCESS;
}
