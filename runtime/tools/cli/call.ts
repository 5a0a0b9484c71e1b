import type { SourceFlags } from "./flags.js";
import { linesOf, parseArgument } from "./json.js";
import { reportError } from "./report.js";
import { findOperation, type Request } from "./request.js";
import { startDomain } from "./start.js";
import { FAILURE, printAll, SUCCESS, USAGE } from "./terminal.js";

export async function call(source: string, request: Request, flags: SourceFlags): Promise<number> {
  let values;
  try {
    values = request.args.map(parseArgument);
  } catch (error) {
    reportError(error);
    return USAGE;
  }
  await using domain = await startDomain(source, flags);
  if (domain === undefined) return FAILURE;
  await printAll(linesOf(await findOperation(domain, request)(...values)));
  return SUCCESS;
}
