import type { Trail } from "./trail.js";

export type CallbackID = string | number;

export const MAX_ID_LENGTH = 200;

/** For an id that has been through a guest's or a peer's hands. */
export const asCallbackID = (value: unknown): CallbackID | undefined =>
  typeof value === "number" || (typeof value === "string" && value.length <= MAX_ID_LENGTH)
    ? value
    : undefined;

/** The same, for the key of a callback object. */
export const asObjectKey = (value: unknown): string | undefined =>
  typeof value === "string" && value.length <= MAX_ID_LENGTH ? value : undefined;

type NamedHeaders = {
  /** The call came in by a binding, so the next one is a network away and no thread should spin for it. */
  readonly isFromOutside?: boolean | undefined;
  /** Passed on to every call that this one leads to, such as who the user is. Components cannot set it. */
  readonly context?: Readonly<Record<string, unknown>> | undefined;
  /** The id of the conversation that the call belongs to. */
  readonly conversation?: string | undefined;
  /** The conversation ends with this call. */
  readonly endsConversation?: boolean | undefined;
  /** Tokens of the instances that cannot finish starting until this call is answered. Passed on like `context`. */
  readonly awaitedBy?: readonly string[] | undefined;
  /** Says where callbacks go. Opaque: give it back, as a header, in a call on the callback reference. */
  readonly callback?: unknown;
  /** The client's id for its callbacks. It is on the client's calls, and on the callbacks that answer them. */
  readonly callbackID?: string | number | undefined;
};

/** Values that ride beside a call's arguments. Bindings and interceptors may add their own. */
export interface Headers extends NamedHeaders {
  readonly [name: string]: unknown;
}

/** Where a client is, as far as its component's name does not say. */
export interface ReturnAddress {
  /** The thread of the replica that called. */
  readonly thread?: number | undefined;
  /** Its node, if the call came over NATS. */
  readonly node?: string | undefined;
  /** The binding's own address for its peer, if the call came by a binding. */
  readonly replyTo?: string | undefined;
  /** The client's own key for the object that takes its callbacks, if it has set one. */
  readonly object?: string | undefined;
}

/** What the `callback` header holds. */
export interface CallbackAddress extends ReturnAddress {
  /** The client's "Component/service". */
  readonly to: string;
  /** The client's own conversation, which a callback continues. */
  readonly conversation: string | undefined;
  /** What its callbacks carry as `callbackID`. */
  readonly id?: CallbackID | undefined;
}

/** The headers as the core knows them. It has no index signature, so each header that the core uses is declared here. */
export type CallHeaders = NamedHeaders & {
  /** Present on a callback, and on no other call. */
  readonly returnTo?: ReturnAddress | undefined;
  /** Set by a client, to become the `object` of its address. */
  readonly callbackObject?: string | undefined;
  /** The call came by a promotion that has this contract. */
  readonly contract?: string | undefined;
  /** The caller has converted the arguments to this databinding, which is the service's own. */
  readonly databinding?: string | undefined;
  /**
   * The call comes from a queue, where nobody waits for it. Its deadline counts from when it starts to run,
   * and if it fails through a neighbour, its error has a `blame`: see blame.ts.
   */
  readonly isPatient?: boolean | undefined;
  readonly trail?: Trail | undefined;
};

/** For built-in code that is handed a call through the SPI. */
export const headersOf = (call: { readonly headers: Headers | undefined }): CallHeaders | undefined =>
  call.headers;
