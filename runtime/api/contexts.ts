/** What `@Context` injects. Each `Service` is the type of a proxy, whose operations return promises. */

export interface Conversation {
  getConversationID(): string;
  /** The provider's instance is destroyed once its running calls are over. */
  end(): Promise<void>;
}

/** In arguments or a result it crosses as a handle, which the receiver may call directly or through `getService`. */
export interface CallableReference<Service> {
  getService(): Service;
  /** The name of its interface, where the code gives one. */
  getBusinessInterface(): string | undefined;
  isConversational(): boolean;
  /** Undefined unless one is under way. */
  getConversation(): Conversation | undefined;
  /** The id that the client's calls carry, and the callbacks that answer them. Undefined where there are no callbacks. */
  getCallbackID(): string | number | undefined;
}

export interface ServiceReference<Service> extends CallableReference<Service> {
  /** The id that was chosen, if any. */
  getConversationID(): string | undefined;
  /** Chooses the id of the conversations that follow. Throws while one is under way. */
  setConversationID(id: string | undefined): void;
  /** Chooses the id of the calls that follow. Undefined brings back the generated one. */
  setCallbackID(id: string | number | undefined): void;
  /** What was set, if anything. */
  getCallback(): object | undefined;
  /** Has a service reference, or an object with the callback's methods, take the callbacks of the calls that follow. */
  setCallback(callback: object | undefined): void;
}

/* eslint-disable @typescript-eslint/no-unnecessary-type-parameters -- The caller says what the composite wired. */

/** The call being served. */
export interface RequestContext {
  /** Who the call is made for, if a binding or a policy has said. */
  getSecuritySubject<Subject = unknown>(): Subject | undefined;
  getServiceName(): string;
  /** Aborts when the call is cancelled, passes its deadline, or loses its caller. In a stream, the call is the pull. */
  getSignal(): AbortSignal;
  /** The service that was called, in the call's conversation. */
  getServiceReference<Service>(): CallableReference<Service>;
  /** Leads to this call's client for as long as it is kept. Undefined if the client takes no callbacks. */
  getCallback<Service>(): Service | undefined;
  getCallbackReference<Service>(): CallableReference<Service> | undefined;
}

/** The methods that take a reference's name throw if there is none, and each result holds a conversation of its own. */
export interface ComponentContext {
  getURI(): string;
  getProperty<Value = unknown>(name: string): Value | undefined;
  /** Undefined for an optional reference with no target. */
  getService<Service>(reference: string): Service | undefined;
  getServices<Service>(reference: string): Service[];
  getServiceReference<Service>(reference: string): ServiceReference<Service> | undefined;
  getServiceReferences<Service>(reference: string): ServiceReference<Service>[];
  /** Leads to the component itself. The name is needed if it has several services. */
  createSelfReference<Service>(service?: string): ServiceReference<Service>;
  /** The service reference that a proxy belongs to. */
  cast<Service extends object>(proxy: Service): ServiceReference<Service>;
  /** Undefined outside a call, as in an eager `@Init`. */
  getRequestContext(): RequestContext | undefined;
}
