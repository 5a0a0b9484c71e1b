import type { ResolveContext } from "../contribution/resolve-context.js";
import type { Call } from "../wire/calls/invocation.js";
import type { QName, XmlElement } from "../xml/element.js";
import type { Behaviour, OperationOutline } from "./implementation-type.js";
import type { ServiceInterface } from "./interface-style.js";
import type { ExtensionOptions } from "./options.js";

export interface BindingContext extends ResolveContext {
  readonly endpoint: BoundEndpoint;
  readonly options: ExtensionOptions;
}

/** The service or reference that holds a binding's element. */
export interface BoundEndpoint {
  readonly side: "service" | "reference";
  readonly name: string;
  /** The element's `name`, or else that of the service or reference in which it is written. */
  readonly bindingName: string;
  /** Whether a reference targets a service of its own domain. The `uri` here and on the element are then that service's. */
  readonly isWired?: boolean | undefined;
  /** SCA's default URI, with no leading slash, such as "Component/Service". The binding's own `uri` is the binding's to read. */
  readonly uri: string;
  /** All that it requires, inherited ones too. */
  readonly intents: readonly QName[];
  readonly behaviour: Behaviour;
  /** Absent if it is dynamic. */
  readonly interface?: ServiceInterface | undefined;
  /** The binding elements under its `callback`. */
  readonly callbackBindings?: readonly XmlElement[] | undefined;
}

export interface InvokeOptions {
  /** Passed on to every call that this one leads to, such as who the user is. */
  readonly context?: Readonly<Record<string, unknown>> | undefined;
  /** The peer's id for a conversation. Without one, a call to a conversational service is a conversation of its own. */
  readonly conversation?: string | undefined;
  /** Where callbacks should go, in any form that the binding likes. `Listener.callback` gets it back. */
  readonly replyTo?: string | undefined;
  /** The peer's id for its callbacks, which the service can read. A string has at most 200 characters. */
  readonly callbackID?: string | number | undefined;
  /** Further headers, for interceptors. */
  readonly headers?: Readonly<Record<string, unknown>> | undefined;
}

export interface Invoker {
  /** Settles when the component has finished, for a one-way operation too. Never throws. */
  invoke(operation: string, args: unknown[], options?: InvokeOptions): Promise<unknown>;
  /** Asks the component for its operations, where no contract lists them. It is a call, and can fail like one. */
  describe(options?: InvokeOptions): Promise<readonly OperationOutline[]>;
}

export interface CallbackInvoker {
  /** `to` is the `callback` header of the call that is being answered. It survives JSON. */
  invoke(
    operation: string,
    args: unknown[],
    to: unknown,
    options?: Pick<InvokeOptions, "headers">,
  ): Promise<unknown>;
}

/** A call on its way out. Its arguments are the binding's own copy. */
export interface OutgoingCall extends Pick<Call, "operation" | "args" | "headers"> {
  /** Milliseconds from now until its caller gets TIMEOUT. */
  readonly timeLeft: number;
  /** Aborts at the deadline, and when the binding closes. */
  readonly signal: AbortSignal;
}

export interface Listener {
  /** Sends a callback to the peer that gave `replyTo`. Gives the result, or a promise of it. */
  callback?(call: OutgoingCall, replyTo: string): unknown;
  /** Stops accepting calls, and resolves when those accepted are answered. It has the limit `timeout` to do so. */
  drain?(): Promise<void> | void;
  /** Frees everything. The components are still running. */
  close(): Promise<void> | void;
}

export interface Connection {
  /** Gives the result, or a promise of it. Throw `failure("UNREACHABLE", ...)` and the like for the transport's own faults. */
  invoke(call: OutgoingCall): unknown;
  /** Runs after the components have stopped, since their clean-up may make calls. */
  close?(): Promise<void> | void;
}
