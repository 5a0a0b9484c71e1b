export type {
  CallableReference,
  ComponentContext,
  Conversation,
  RequestContext,
  ServiceReference,
} from "./api/contexts.js";
export {
  AllowsPassByReference,
  Callback,
  ComponentName,
  Constructor,
  Context,
  Conversational,
  ConversationAttributes,
  ConversationID,
  DataBinding,
  Destroy,
  EagerInit,
  EndsConversation,
  Init,
  OneWay,
  Property,
  Reference,
  Remotable,
  Scope,
  Service,
  type ConversationOptions,
  type InjectionOptions,
  type ScopeName,
  type ServiceOptions,
} from "./api/decorators.js";
export type { ElementNode } from "./core/databinding/databinding.js";
export type { Decimal, Double, Int, Long } from "./api/numbers.js";
export {
  DataFactory,
  DataList,
  DataObject,
  type ChangeSummary,
  type DataObjectType,
  type DataProperty,
  type OldValue,
} from "./api/data-objects.js";
export {
  XmlAttribute,
  XmlElement,
  XmlNamespace,
  XmlRootElement,
  XmlValue,
  type XmlNameOptions,
} from "./api/xml-mapping.js";
export type { Source } from "./core/contribution/source.js";
export type { ContributionOptions, DomainOptions } from "./core/domain/options.js";
export { SCADomain, type AddedContribution } from "./core/domain/sca-domain.js";
export type { ComponentStatistics, Statistics, WireStatistics } from "./core/domain/stats.js";
export type { ServiceProxy, Services } from "./core/domain/service.js";
export {
  ConversationEndedException,
  NoRegisteredCallbackException,
  ServiceRuntimeException,
  ServiceUnavailableException,
  type ErrorCode,
} from "./core/errors/exceptions.js";
export type { FetchGrant } from "./core/fetch/grant.js";
export type { CallOptions, StopOptions } from "./core/isolates/serving/call-options.js";
export { currentCall, type CurrentCall } from "./core/isolates/serving/current-call.js";
export type { LimitOptions } from "./core/limits/limits.js";
export type { Monitor, MonitorFactory } from "./core/monitor/monitor.js";
export type { Problem } from "./core/monitor/problem.js";
export type { LogEntry } from "./core/wire/calls/log-entry.js";
export { byReference, release, type Handle } from "./core/wire/codec/by-reference.js";
