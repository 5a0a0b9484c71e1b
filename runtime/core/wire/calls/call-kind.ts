import type { HandleAddress } from "./passage.js";

/** A call to a component that is the runtime's own, and so names no operation. */
export interface Control {
  readonly kind: "endRequest" | "endConversation";
}

/** A call on something that a component has given out. */
export interface HandleCall {
  readonly kind: "handle";
  readonly address: HandleAddress;
  readonly operation: string;
}

/** What a wire can be asked for. A string names an operation. */
export type Request = string | Control | HandleCall;

/** `load` and `stop` are steps of an instance's lifecycle, and never cross a wire. */
export type CallKind = "operation" | "handle" | Control["kind"] | "load" | "stop";

/** Ends the chain on which it is sent, so that nobody can end another's. */
export const END_REQUEST: Control = { kind: "endRequest" };
/** Ends the conversation that its header names. */
export const END_CONVERSATION: Control = { kind: "endConversation" };

/** How interceptors, bindings, traces and errors show a control call. No operation's name starts with `_`. */
export const labelOf = ({ kind }: Control): string => `_${kind}`;

export const nameOf = (request: Request): string =>
  typeof request === "string" ? request : request.kind === "handle" ? request.operation : labelOf(request);

export const isLifecycleStep = (kind: CallKind): boolean => kind === "load" || kind === "stop";
