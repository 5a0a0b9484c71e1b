// Every thread loads this module, so it exports no value that is costly to load.
export {
  resolveType,
  type Contract,
  type DataType,
  type Fault,
  type Field,
  type NamedTypes,
  type Operation,
  type RecordType,
  type ResolvedType,
  type ScalarType,
  type XmlPlace,
} from "./core/contracts/contract.js";
export type { Descriptions, Schema, Wsdl } from "./core/contracts/descriptions.js";
export { descriptionsOf } from "./core/contracts/load-descriptions.js";
export type {
  WsdlBinding,
  WsdlBoundOperation,
  WsdlPort,
  WsdlService,
} from "./core/contracts/wsdl/endpoints.js";
export { PathRefusal, type Contribution } from "./core/contribution/contribution.js";
export { openArchive, unpackArchive } from "./core/contribution/load-archive.js";
export type { ResolveContext } from "./core/contribution/resolve-context.js";
export type {
  DataBinding,
  ElementNode,
  MessagePart,
  Transform,
  TransformContext,
  Transformer,
  TransformerSpec,
  View,
  Views,
} from "./core/databinding/databinding.js";
export type { Signatures } from "./core/databinding/objects.js";
export { loadMapping, type Mapping } from "./core/databinding/load-mapping.js";
export {
  ConversationEndedException,
  NoRegisteredCallbackException,
  failure,
  isFailure,
  messageOf,
  ServiceRuntimeException,
  ServiceUnavailableException,
} from "./core/errors/exceptions.js";
export type { GuestError, GuestErrors } from "./core/errors/guest-errors.js";
export type { ModuleActivator } from "./core/extensions/activator.js";
export type {
  BindingContext,
  BoundEndpoint,
  CallbackInvoker,
  Connection,
  InvokeOptions,
  Invoker,
  Listener,
  OutgoingCall,
} from "./core/extensions/binding-parts.js";
export type { Host } from "./core/extensions/host.js";
export type {
  HttpExchange,
  HttpHandler,
  HttpHost,
  HttpMount,
  HttpRefusal,
  HttpRoute,
} from "./core/extensions/http-host.js";
export type { Authenticate, HttpOptions } from "./core/extensions/http-options.js";
export type {
  Behaviour,
  ComponentType,
  Configuration,
  DeclaredDataBinding,
  DeclaredField,
  DeclaredProperty,
  DeclaredReference,
  DeclaredService,
  Implementation,
  ImplementationType,
  IsolationMode,
  OperationOutline,
} from "./core/extensions/implementation-type.js";
export type { InterfaceStyle, ServiceInterface } from "./core/extensions/interface-style.js";
export type { ExtensionOptions, OptionDeclaration } from "./core/extensions/options.js";
export type { ServiceEntry } from "./core/extensions/origin.js";
export type { ExtensionPoint } from "./core/extensions/point.js";
export type { Policy, PolicyProvider, PolicySubject } from "./core/extensions/policy-provider.js";
export type {
  ExtensionPointRegistry,
  Binding,
  BindingCheck,
  BindingType,
  StartContext,
  HostType,
} from "./core/extensions/registry.js";
export type { Environment, Instance, Reference, Runner, Target } from "./core/isolates/runner.js";
export { runner as objectRunner } from "./core/isolates/serving/host-service.js";
export { settleWith } from "./core/wire/calls/invocation.js";
export { noSuchOperation } from "./core/wire/calls/operations.js";
export { methodsOf } from "./core/wire/codec/by-reference.js";
export { MiB, type ComponentLimits, type Limits } from "./core/limits/limits.js";
export type { Monitor, MonitorFactory, Reporter } from "./core/monitor/monitor.js";
export type { Location, Problem } from "./core/monitor/problem.js";
export { didYouMean } from "./core/monitor/suggest.js";
export type {
  Completion,
  InterceptedCall,
  Interceptor,
  InterceptorContext,
  InterceptorFactory,
  InterceptorSpec,
} from "./core/wire/calls/interceptor.js";
export type { CallKind, Control } from "./core/wire/calls/call-kind.js";
export type { Headers } from "./core/wire/calls/headers.js";
export type { Call } from "./core/wire/calls/invocation.js";
export { serviceProxy } from "./core/wire/calls/service-proxy.js";
export { badValue, messageTooDeep, messageTooLarge, pathStep } from "./core/wire/codec/refusal.js";
export { Decimal, Double, PreciseDate, setField, type MessageLimits } from "./core/wire/codec/values.js";
export type { QName, XmlElement } from "./core/xml/element.js";
export { continueTrace, traceHeaders } from "./core/telemetry/propagation.js";
export {
  /** @deprecated Only the built-in engines need it. */
  NO_VIEWS,
  /** @deprecated Only the built-in engines need it. */
  objectsScript,
  /** @deprecated Only the built-in engines need it. */
  usesObjects,
  /** @deprecated Only the built-in engines need it. */
  WEIGHTS,
  /** @deprecated Only the built-in engines need it. */
  type Objects,
  /** @deprecated Only the built-in engines need it. */
  type ObjectsFactory,
} from "./internal/engines.js";
