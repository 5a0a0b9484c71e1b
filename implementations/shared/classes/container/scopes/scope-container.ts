import type { ProgramCall } from "../../../javascript/program.js";

/** Decides which instance serves a call. Each method returns a value or a promise. */
export interface ScopeContainer {
  /** Makes ahead of time what the first call would. */
  start?(): unknown;
  invoke(call: ProgramCall): unknown;
  endRequest?(chain: number): unknown;
  endConversation?(call: ProgramCall): unknown;
  stop(): Promise<void>;
}

/** Gives what serves one request or conversation, which begins with `call`. */
export type ContainerMaker = (call: ProgramCall) => ScopeContainer;
