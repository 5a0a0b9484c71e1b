import { messageOf } from "../errors/exceptions.js";
import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";

/** An extension that cannot load, and the place to correct it. */
export class ExtensionFault extends Error {
  constructor(
    message: string,
    readonly location: Location,
    readonly remedy: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export const sentenceOf = (error: unknown): string => messageOf(error).replace(/\.?$/, ".");

/** Reports what an extension threw: as `fallback` says, unless the error knows its own place or remedy. */
export function reportThrown(
  error: unknown,
  monitor: Reporter,
  fallback: { messageId: string; location: Location; subject: string; remedy: string },
): void {
  if (error instanceof ExtensionFault) {
    monitor.error("ExtensionLoadFailed", error.location, error.message, error.remedy, error.cause ?? error);
    return;
  }
  const { remedy } = Object(error) as { remedy?: unknown };
  const message = `${fallback.subject}: ${sentenceOf(error)}`;
  monitor.error(
    fallback.messageId,
    fallback.location,
    message,
    typeof remedy === "string" ? remedy : fallback.remedy,
    error,
  );
}
