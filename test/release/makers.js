// Who makes each released type, where its uses do not say, or say too much.

/** Users get these, and at most hand them back. They may gain members. */
const RUNTIME = `
  AddedContribution BindingCheck BindingContext BoundEndpoint Call CallableReference CallbackInvoker ChangeSummary ComponentContext
  ComponentLimits Configuration Contribution Conversation DataList DataObject DataObjectType Descriptions Environment
  ExtensionPoint ExtensionPointRegistry GuestErrors HttpExchange HttpHost HttpMount InterceptedCall InterceptorContext
  Invoker Limits Mapping Objects ObjectsFactory OutgoingCall PolicySubject Reporter RequestContext ResolveContext
  ServiceEntry ServiceReference StartContext Target XmlElement`;

/** Users write these, though the runtime may show them again. They may gain optional members, and accept more. */
const USER = `
  Authenticate BindingType ContributionOptions DataBinding DomainOptions ExtensionOptions HostType HttpOptions
  ImplementationType InterceptorFactory InterfaceStyle ModuleActivator PolicyProvider Runner`;

/** Users write their own, and call the runtime's. */
const BOTH = "Transformer";

const madeBy = (makers, names) => names.match(/\w+/g).map((name) => [name, makers]);

export const MAKERS = new Map([
  ...madeBy(["runtime"], RUNTIME),
  ...madeBy(["user"], USER),
  ...madeBy(["runtime", "user"], BOTH),
]);
