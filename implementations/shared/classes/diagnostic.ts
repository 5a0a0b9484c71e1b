import type { Place } from "./model.js";

/** A problem on its way to the monitor. One with no place belongs to the element that named the class. */
export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly messageId: string;
  readonly place: Place | undefined;
  readonly message: string;
  readonly remedy: string;
}

/** The value is undefined if there was an error. */
export interface Outcome<Value> {
  readonly value: Value | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

const MAX_DIAGNOSTICS = 100;
const MAX_TEXT_LENGTH = 1000;

export class Diagnostics {
  private readonly list: Diagnostic[] = [];
  private hasErrors = false;

  error(messageId: string, place: Place | undefined, message: string, remedy: string): void {
    this.add({ severity: "error", messageId, place, message, remedy });
  }

  add(diagnostic: Diagnostic): void {
    const isFirstError = diagnostic.severity === "error" && !this.hasErrors;
    this.hasErrors ||= isFirstError;
    if (this.list.length >= MAX_DIAGNOSTICS && !isFirstError) return;
    // Both quote the user's source, which may be of any size.
    const message = diagnostic.message.slice(0, MAX_TEXT_LENGTH);
    this.list.push({ ...diagnostic, message, remedy: diagnostic.remedy.slice(0, MAX_TEXT_LENGTH) });
  }

  outcome<Value>(value: Value | undefined): Outcome<Value> {
    return { value: this.hasErrors ? undefined : value, diagnostics: this.list };
  }
}

export function failed(messageId: string, message: string, remedy: string): Outcome<never> {
  const diagnostics = new Diagnostics();
  diagnostics.error(messageId, undefined, message, remedy);
  return diagnostics.outcome<never>(undefined);
}
