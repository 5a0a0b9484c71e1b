import type { Contract } from "../contracts/contract.js";
import type { Contribution } from "../contribution/contribution.js";
import type { Views } from "../databinding/databinding.js";
import type { BoundEndpoint } from "../extensions/binding-parts.js";
import type { Implementation, IsolationMode } from "../extensions/implementation-type.js";
import type { Binding } from "../extensions/registry.js";
import type { ComponentLimits } from "../limits/limits.js";
import type { Location } from "../monitor/problem.js";
import type { Exchange } from "../wire/calls/exchange.js";
import type { ServiceInterceptorSpec } from "../wire/calls/interceptor.js";
import type { Level, ResolvedComponent } from "./resolved.js";
import type { QName } from "../xml/element.js";

export interface Isolation {
  readonly mode: IsolationMode;
  readonly group: string | undefined;
  readonly workers: number;
  readonly inProcessOfItsOwn: boolean;
}

/** A binding element other than binding.sca, resolved. */
export interface ResolvedBinding {
  readonly binding: Binding;
  /** What its `resolve` was given. */
  readonly bound: BoundEndpoint;
  /** The element's local name, such as "binding.ws". */
  readonly kind: string;
  readonly location: Location;
}

/** A service that a binding opens. If it calls back, its component has the `isCallback` reference. */
export interface ServiceBinding extends ResolvedBinding {
  readonly endpoint: Endpoint;
}

/** The far end of a wire. */
export interface Endpoint {
  /** The uri of a component of this assembly or, if `isExternal`, one of the `externals`, whole. */
  readonly component: string;
  /** Empty when none is named, or when it is part of an external's name. */
  readonly service: string;
  readonly isExternal: boolean;
  readonly exchange?: Exchange | undefined;
  /** The databindings that a request passes through. Absent if both ends see values. */
  readonly chain?: readonly string[] | undefined;
  /** What the service offers. Absent if it is dynamic. */
  readonly contract?: Contract | undefined;
  /** Present if the wire leaves by a binding. It `isExternal`, and `component` only labels it in errors and statistics. */
  readonly binding?: ResolvedBinding | undefined;
}

export interface WiredReference {
  readonly name: string;
  readonly isMany: boolean;
  /** Its targets are all the clients that can be called back, each named by the `callbackAddress` of its own wire. */
  readonly isCallback?: boolean | undefined;
  readonly isAsync?: boolean | undefined;
  readonly targets: readonly Endpoint[];
  /** What the reference itself declares. */
  readonly contract?: Contract | undefined;
}

/** A component with code, ready to place. */
export interface BuiltComponent {
  readonly uri: string;
  readonly location: Location;
  readonly implementation: Implementation;
  /** What `implementation.compile` gave. */
  readonly code: unknown;
  readonly isolation: Isolation;
  readonly limits: ComponentLimits;
  readonly properties: ReadonlyMap<string, unknown>;
  /** The XSD type of each property that has one, for engines that tell 2.0 from 2 and a decimal from its digits. */
  readonly propertyTypes: ReadonlyMap<string, string>;
  /** The type or element of each property that names one of a schema's. */
  readonly schemaTypes?: ReadonlyMap<string, QName & { readonly kind: "type" | "element" }> | undefined;
  readonly views?: Views | undefined;
  /** Whether its implementation has `p:async`. */
  readonly isAsync?: boolean | undefined;
  readonly references: readonly WiredReference[];
  /** For the calls that it takes, outermost first. */
  readonly interceptors?: readonly ServiceInterceptorSpec[] | undefined;
}

/** A contribution, read, resolved and wired. Whatever the composites nest, this is flat. */
export interface Assembly {
  readonly isTrusted: boolean;
  /** Every component that was declared, whether or not it could be built. */
  readonly uris: readonly string[];
  readonly components: readonly BuiltComponent[];
  /** The composites as they nest, and the wires of every component in them, built or not. For diagrams. */
  readonly structure: {
    readonly top: Level;
    readonly references: ReadonlyMap<ResolvedComponent, readonly WiredReference[]>;
  };
  readonly serviceBindings?: readonly ServiceBinding[] | undefined;
  /** Present if it is trusted, and exports something for other contributions to import. */
  readonly exporter?: Contribution | undefined;
  /** Looks up "Component", "Component/Service", a service of the composite, or "Outer/Inner". Throws NO_SUCH_SERVICE. */
  findService(name: string): Endpoint;
  /** Turns a path that a guest reports into one for a problem. */
  display(path: string): string;
}
