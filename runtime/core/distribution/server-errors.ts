import type { PermissionViolationError } from "@nats-io/transport-node";

/** Known by its name, since importing the class would load the client into every host. */
type Refusal = Error & Pick<PermissionViolationError, "operation" | "subject" | "queue">;

export const refusalIn = (error: Error): Refusal | undefined =>
  error.name === "PermissionViolationError" ? (error as Refusal) : undefined;

/** The server's own words, and the remedy where one is known. */
export function explain(error: Error): string {
  const remedy = refusalIn(error) ? ' Let this user publish and subscribe to "pienza.>".' : "";
  return `The NATS server said: ${error.message}.${remedy}`;
}
