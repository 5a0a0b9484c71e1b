import type { CallHeaders } from "./headers.js";
import type { InterceptorSpec } from "./interceptor.js";

/** What a wire does beyond a request and its reply. */
export interface Exchange {
  /** Operations whose caller goes on as soon as the call is sent. Their errors go to the caller's log. */
  readonly oneWay?: readonly string[] | undefined;
  /** Present if calls belong to a conversation. After one of `endingOperations`, the next call starts another. */
  readonly conversation?: { readonly endingOperations: readonly string[] } | undefined;
  /** Present if the target may call back: the "Component/service" of the caller that takes those calls. */
  readonly callbackAddress?: string | undefined;
  /** Present on a wire for callbacks to a client on another node: that client's "Component/service". */
  readonly remoteClient?: string | undefined;
  /** Sent with every call. */
  readonly headers?: CallHeaders | undefined;
  /** Run on the caller's thread, first to last. */
  readonly interceptors?: readonly InterceptorSpec[] | undefined;
}
