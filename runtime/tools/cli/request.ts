import type { SCADomain } from "../../core/domain/sca-domain.js";
import { failure } from "../../core/errors/exceptions.js";

/** A call as the command line gives it. */
export interface Request {
  readonly component: string;
  readonly operation: string;
  readonly args: readonly string[];
}

export function findOperation(
  domain: SCADomain,
  { component, operation }: Request,
): (...args: unknown[]) => Promise<unknown> {
  const method = domain.getService(component)[operation];
  if (method === undefined || operation in Object.prototype) {
    throw failure(
      "NO_SUCH_OPERATION",
      `"${operation}" is reserved, and cannot name an operation. Use another name.`,
    );
  }
  return method;
}
