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
} from "./contracts/contract.js";
export type { Descriptions, Schema, Wsdl } from "./contracts/descriptions.js";
export { descriptionsOf } from "./contracts/load-descriptions.js";
export type { WsdlBinding, WsdlBoundOperation, WsdlPort, WsdlService } from "./contracts/wsdl/endpoints.js";
export { PathRefusal, type Contribution } from "./contribution/contribution.js";
export { openArchive, unpackArchive } from "./contribution/load-archive.js";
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
} from "./databinding/databinding.js";
export type { Objects, ObjectsFactory, Signatures } from "./databinding/objects/objects.js";
export { NO_VIEWS, objectsScript, usesObjects } from "./databinding/objects/script.js";
export { loadMapping, type Mapping } from "./databinding/load-mapping.js";
export {
  ConversationEndedException,
  failure,
  isFailure,
  messageOf,
  ServiceRuntimeException,
  ServiceUnavailableException,
} from "./errors/exceptions.js";
export type { GuestError, GuestErrors } from "./errors/guest-errors.js";
export type { ModuleActivator } from "./extensions/activator.js";
export type {
  Binding,
  BindingContext,
  BindingType,
  BoundEndpoint,
  CallbackInvoker,
  Connection,
  InvokeOptions,
  Invoker,
  Listener,
  OperationOutline,
  OutgoingCall,
  StartContext,
} from "./extensions/binding-type.js";
export type { Host, HostType } from "./extensions/host.js";
export type {
  Authenticate,
  HttpExchange,
  HttpHandler,
  HttpHost,
  HttpMount,
  HttpOptions,
  HttpRefusal,
  HttpRoute,
} from "./extensions/http-host.js";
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
  ResolveContext,
} from "./extensions/implementation-type.js";
export type { InterfaceStyle, ServiceInterface } from "./extensions/interface-style.js";
export type { ExtensionOptions, OptionDeclaration } from "./extensions/options.js";
export type { ServiceEntry } from "./extensions/origin.js";
export type { ExtensionPoint } from "./extensions/point.js";
export type { Policy, PolicyProvider, PolicySubject } from "./extensions/policy-provider.js";
export type { ExtensionPointRegistry } from "./extensions/registry.js";
export type { Environment, Instance, Reference, Runner, Target } from "./isolates/runner.js";
export { runner as objectRunner, settleWith } from "./isolates/serving/host-service.js";
export { methodsOf, noSuchOperation } from "./isolates/serving/operations.js";
export { MiB, type ComponentLimits, type Limits } from "./limits/limits.js";
export type { Monitor, MonitorFactory, Reporter } from "./monitor/monitor.js";
export type { Location, Problem } from "./monitor/problem.js";
export { didYouMean } from "./monitor/suggest.js";
export type {
  Completion,
  Headers,
  InterceptedCall,
  Interceptor,
  InterceptorContext,
  InterceptorFactory,
  InterceptorSpec,
} from "./wire/calls/interceptor.js";
export type { Call } from "./wire/calls/invocation.js";
export { serviceProxy } from "./wire/calls/service-proxy.js";
export { WEIGHTS } from "./wire/codec/format.js";
export { badValue, messageTooDeep, messageTooLarge, pathStep } from "./wire/codec/refusal.js";
export { Decimal, Double, PreciseDate, setField, type MessageLimits } from "./wire/codec/values.js";
export type { QName, XmlElement } from "./xml/element.js";
export { continueTrace, traceHeaders } from "./telemetry/propagation.js";
