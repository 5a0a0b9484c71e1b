import type { PermissionViolationError } from "@nats-io/transport-node";

export const refusalIn = (error: Error): PermissionViolationError | undefined =>
  error.name === "PermissionViolationError" ? (error as PermissionViolationError) : undefined;

/** The server's own words, and the remedy where one is known. */
export function explain(error: Error): string {
  const remedy = refusalIn(error) ? ' Let this user publish and subscribe to "pienza.>".' : "";
  return `The NATS server said: ${error.message}.${remedy}`;
}
