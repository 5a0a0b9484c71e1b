import type { Endpoint, ServiceBinding } from "../assembly/assembly.js";
import { failure } from "../errors/exceptions.js";
import type { CallbackInvoker, InvokeOptions, Invoker } from "../extensions/binding-parts.js";
import type { Implementation } from "../extensions/implementation-type.js";
import type { Parent } from "../isolates/serving/call-stack.js";
import { END_CONVERSATION, labelOf, type Control } from "../wire/calls/call-kind.js";
import { asCallbackID, asObjectKey, type CallbackAddress, type CallHeaders } from "../wire/calls/headers.js";
import type { Caller } from "../wire/calls/wire.js";
import { describeService } from "./describe.js";
import type { Exit } from "./exit.js";

const FROM_OUTSIDE: CallHeaders = { isFromOutside: true };
const ENDS_CONVERSATION = labelOf(END_CONVERSATION);

/** A binding may pass on whatever its peer sent, and an object must never be taken for a control call. */
const refuseName = () => Promise.reject(failure("BAD_VALUE", "The name of an operation must be a string."));

/** Makes a call that came from outside. It starts a chain of its own, unless it has a `parent`. */
export type Entrance = (
  operation: string | Control,
  args: unknown[],
  headers: CallHeaders | undefined,
  parent?: Parent,
) => Promise<unknown>;

export type EntranceOptions = Partial<Pick<Caller, "wantsExactValues" | "relays">> & {
  readonly carriesHandles?: boolean;
};

/** `source` names the caller in the statistics. */
export type OpenEntrance = (endpoint: Endpoint, source: string, options?: EntranceOptions) => Entrance;

/** `callbacks` is where the service's callbacks leave, if it makes any. */
export function serviceInvoker(
  { endpoint, kind, bound }: ServiceBinding,
  callbacks: Exit | undefined,
  open: OpenEntrance,
  implementation: Implementation | undefined,
): Invoker {
  const source = `${kind} ${bound.uri}`;
  // The binding decides what its peer waits for, and each of its peers holds conversations of its own.
  const enter = open({ ...endpoint, exchange: undefined }, source);
  const isConversational = endpoint.exchange?.conversation !== undefined;
  const headersOf = ({
    context,
    conversation,
    replyTo,
    callbackID,
    headers,
  }: InvokeOptions): CallHeaders => ({
    ...headers,
    ...FROM_OUTSIDE,
    ...endpoint.exchange?.headers,
    context,
    // The prefix keeps a peer out of the conversations that components hold.
    conversation: isConversational ? `${source} ${conversation ?? crypto.randomUUID()}` : undefined,
    callbackID: asCallbackID(callbackID),
    callback:
      callbacks && replyTo !== undefined
        ? ({
            to: `${callbacks.name}/`,
            replyTo,
            conversation,
            id: asCallbackID(callbackID),
          } satisfies CallbackAddress)
        : undefined,
  });
  const needsHeaders = isConversational || endpoint.exchange?.headers !== undefined;
  const invoke: Invoker["invoke"] = (operation, args, options) => {
    if (typeof operation !== "string") return refuseName();
    const headers = options !== undefined || needsHeaders ? headersOf(options ?? {}) : FROM_OUTSIDE;
    const isLast = endpoint.exchange?.conversation?.endingOperations.includes(operation);
    // A peer's binding sends the end of a conversation under its label.
    if (operation === ENDS_CONVERSATION && isConversational) return enter(END_CONVERSATION, [], headers);
    return enter(operation, args, isLast ? { ...headers, endsConversation: true } : headers);
  };
  return { invoke, describe: (options) => describeService(invoke, implementation, options) };
}

/** Whatever a peer sends as `to`, the callback reaches `client` and no other. */
export function callbackInvoker(client: Endpoint, exit: Exit, open: OpenEntrance): CallbackInvoker {
  let enter: Entrance | undefined;
  return {
    invoke(operation, args, to, options) {
      if (typeof operation !== "string") return refuseName();
      const { thread, conversation, call, id, object } = Object(to) as Record<string, unknown>;
      const parent = exit.callOf(call);
      const headers = {
        ...options?.headers,
        context: parent?.headers?.context,
        returnTo: { thread: typeof thread === "number" ? thread : undefined, object: asObjectKey(object) },
        callbackID: asCallbackID(id),
        conversation: typeof conversation === "string" ? conversation : undefined,
      };
      return (enter ??= open(client, exit.name, { relays: true }))(operation, args, headers, parent);
    },
  };
}
