/** A call to a component that is the runtime's own, and so names no operation. */
export interface Control {
  readonly kind: "endRequest" | "endConversation";
}

/** `load` and `stop` are steps of an instance's lifecycle, and never cross a wire. */
export type CallKind = "operation" | Control["kind"] | "load" | "stop";

/** Ends the chain on which it is sent, so that nobody can end another's. */
export const END_REQUEST: Control = { kind: "endRequest" };
/** Ends the conversation that its header names. */
export const END_CONVERSATION: Control = { kind: "endConversation" };

/** How interceptors, bindings, traces and errors show a control call. No operation's name starts with `_`. */
export const labelOf = ({ kind }: Control): string => `_${kind}`;

export const isLifecycleStep = (kind: CallKind): boolean => kind === "load" || kind === "stop";
