import type { ResolveContext } from "../contribution/resolve-context.js";
import type { Location } from "../monitor/problem.js";
import type { InterceptorSpec } from "../wire/calls/interceptor.js";
import type { QName, XmlElement } from "../xml/element.js";

/** Meets an intent or a policy set with interceptors. It is registered under the name of either. */
export interface PolicyProvider {
  /** Called for each service and reference that it applies to. Resolves to undefined if it cannot be met there. */
  resolve(subject: PolicySubject, context: ResolveContext): Promise<Policy | undefined> | Policy | undefined;
}

export interface PolicySubject {
  /** The intent or policy set, as the composite names it. */
  readonly policy: QName;
  /** The element that defines the policy set, if the contribution has one. */
  readonly definition?: XmlElement | undefined;
  readonly side: "service" | "reference";
  /** The component's uri. */
  readonly component: string;
  /** The name of the service or reference. Empty for all the component's services. */
  readonly name: string;
  readonly location: Location;
}

export interface Policy {
  /** Outermost first. None if this side has nothing to do. */
  readonly interceptors: readonly InterceptorSpec[];
  /** The intents that it meets, beside the one that it is named after. */
  readonly intents?: readonly QName[] | undefined;
}
