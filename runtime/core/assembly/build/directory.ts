import { didYouMean, rationedSuggestions, firstOf } from "../../monitor/suggest.js";
import { append } from "../../util/collections.js";
import type { Endpoint } from "../assembly.js";
import type { Context } from "../context.js";
import type { BindingModel, EndpointModel, Target } from "../model.js";
import { isScaBinding } from "../read/endpoints.js";
import type { Level, ResolvedComponent } from "../resolved.js";
import { combine, NO_TRAITS, weightOf, type Traits } from "../traits.js";
import { defaultUri, offerOf, type Offer } from "./offer.js";

/** Why a name leads to no service. */
export interface Miss {
  readonly reason: string;
  readonly remedy: string;
}

/** A binding other than binding.sca, with its default URI. */
export interface Address {
  readonly binding: BindingModel;
  readonly uri: string;
}

/** A service of a component with code, as seen through whatever promotes it. */
export interface ServiceEnd {
  readonly leaf: ResolvedComponent;
  /** Empty if it has none by name. */
  readonly service: string;
  /** Whether a call under any name reaches it. */
  readonly isDynamic: boolean;
  readonly traits: Traits;
  /** Those of the outermost service that has any. */
  readonly addresses: readonly Address[];
  /** What named it, if a reference or a wire did. */
  readonly target?: Target;
}

/** A service where it is declared, with the bindings that open there. */
export interface Exposure {
  readonly name: string;
  readonly end: ServiceEnd;
  readonly addresses: readonly Address[];
}

const simpleName = (name: string) => name.slice(name.lastIndexOf(".") + 1);

function addressesOf({ name, bindings }: EndpointModel, offer?: Offer): Address[] {
  const remote = bindings.filter(({ element }) => !isScaBinding(element));
  return remote.map((binding) => ({ binding, uri: defaultUri(binding, name, offer) }));
}

function through(end: ServiceEnd, endpoint: EndpointModel, offer?: Offer): ServiceEnd {
  const addresses = endpoint.bindings.length > 0 ? addressesOf(endpoint, offer) : end.addresses;
  return { ...end, traits: combine(end.traits, endpoint.traits), addresses };
}

/** The services that a name can lead to in one level: its components', and then those that the host lends. */
export class ServiceDirectory {
  private readonly offers: ReadonlyMap<string, Offer>;
  private readonly inners = new Map<string, ServiceDirectory>();
  /** The composite's own services. Undefined for one that promotes nothing. */
  private readonly promoted = new Map<
    string,
    { readonly endpoint: EndpointModel; readonly end: ServiceEnd | undefined }
  >();
  private readonly suggest = rationedSuggestions(() => [...this.offers.keys(), ...this.externals]);
  private byInterface: Map<string, (readonly [Offer, ServiceEnd])[]> | undefined;

  constructor(
    level: Level,
    private readonly context: Context,
    private readonly externals: ReadonlySet<string> = new Set(context.externals),
  ) {
    this.offers = new Map(level.components.map((component) => [component.name, offerOf(component, context)]));
    for (const { name, inner } of level.components)
      if (inner) this.inners.set(name, new ServiceDirectory(inner, context, externals));
    for (const service of level.composites.flatMap(({ services }) => services)) this.promote(service);
  }

  inner({ name }: ResolvedComponent): ServiceDirectory | undefined {
    return this.inners.get(name);
  }

  find(name: string): ServiceEnd | Endpoint | Miss {
    if (name.includes("://"))
      return { reason: `"${name}" is a remote address.`, remedy: "Name a component or a host service." };
    // SCA 1.1 may add the name of a binding, which changes nothing between components.
    const [component = "", service = "", , excess] = name.split("/", 4);
    const offer = this.offers.get(component);
    if (excess !== undefined)
      return { reason: `"${name}" has too many parts.`, remedy: 'Write "Component/Service".' };
    return offer ? this.findIn(offer, service) : this.findExternal(component, service);
  }

  /** The host may also name a service of the composite itself, or a component inside another. */
  findForHost(name: string, isOutermost = true): ServiceEnd | Endpoint | Miss {
    const [first = "", second = ""] = name.split("/", 2);
    const inner = this.inners.get(first);
    if (inner?.offers.has(second) && !inner.promoted.has(second))
      return inner.findForHost(name.slice(first.length + 1), false);
    const found = this.find(name);
    const own = isOutermost && !("leaf" in found) ? this.promoted.get(name) : undefined;
    return own?.end ? through(own.end, own.endpoint) : found;
  }

  /** Every declared service, in this level and under it. */
  *exposures(isOutermost = true): Generator<Exposure> {
    for (const offer of this.offers.values()) {
      for (const [name, endpoint] of offer.services) {
        const end = this.findIn(offer, name);
        if ("leaf" in end) yield { name, end, addresses: addressesOf(endpoint, offer) };
      }
    }
    for (const inner of this.inners.values()) yield* inner.exposures(false);
    for (const [name, { endpoint, end }] of isOutermost ? this.promoted : []) {
      if (end) yield { name, end: through(end, endpoint), addresses: addressesOf(endpoint) };
    }
  }

  /** The other components' services that have one of the interfaces, in document order and one a component. */
  *matching(interfaceNames: readonly string[], seeker: ResolvedComponent): Generator<ServiceEnd> {
    const [wanted = ""] = interfaceNames;
    const isOtherPackage = (name: string) => name !== wanted && name.endsWith(`.${simpleName(wanted)}`);
    const seen = new Set([seeker]);
    for (const [{ component }, end] of (this.byInterface ??= this.indexInterfaces()).get(
      simpleName(wanted),
    ) ?? []) {
      this.context.allowance.spend(1, seeker.location);
      if (seen.has(component) || (wanted.includes(".") && end.traits.interfaceNames.some(isOtherPackage)))
        continue;
      seen.add(component);
      yield end;
    }
  }

  private indexInterfaces(): Map<string, (readonly [Offer, ServiceEnd])[]> {
    const index = new Map<string, (readonly [Offer, ServiceEnd])[]>();
    for (const offer of this.offers.values()) {
      for (const service of offer.services.size > 0 ? offer.services.keys() : [""]) {
        const end = this.findIn(offer, service);
        if (!("leaf" in end)) continue;
        const { interfaceNames } = end.traits;
        const names = interfaceNames.length > 0 ? interfaceNames : [service || offer.component.name];
        for (const name of new Set(names.map(simpleName))) append(index, name, [offer, end] as const);
      }
    }
    return index;
  }

  private promote(endpoint: EndpointModel): void {
    const { name, location, promotes = [] } = endpoint;
    const { monitor } = this.context;
    const known = this.promoted.get(name)?.endpoint;
    if (known) {
      const message = `Another deployable has a service "${name}", so this one is ignored.`;
      if (known.location !== location)
        monitor.error("DuplicateImplementationServiceName", location, message, "Rename one.");
      return;
    }
    const [target, another] = promotes;
    const found = target === undefined || another !== undefined ? undefined : this.find(target);
    const end = found && "leaf" in found ? found : undefined;
    this.promoted.set(name, { endpoint, end });
    if (end) return;
    const { reason, remedy } =
      found && "reason" in found
        ? found
        : {
            reason: "It must name one service of a component.",
            remedy: 'Write promote="Component/Service".',
          };
    monitor.error(
      "PromotedServiceNotFound",
      location,
      `Service "${name}" promotes nothing. ${reason}`,
      remedy,
    );
  }

  private findIn(offer: Offer, given: string): ServiceEnd | Miss {
    const { component, services, takesAnyName, needsName } = offer;
    const [only = ""] = services.size === 1 ? services.keys() : [];
    const service = given || only;
    const endpoint = services.get(service);
    const inner = this.inners.get(component.name);
    const isThere =
      endpoint !== undefined || (inner === undefined && (service === "" ? !needsName : takesAnyName));
    if (!isThere) {
      const lack = services.size > 0 ? "has several services, and none is named" : "has no services";
      const choices = firstOf(services.keys()).map((each) => `${component.name}/${each}`);
      return {
        reason: `Component "${component.uri}" ${service === "" ? lack : `has no service "${service}"`}.`,
        remedy: didYouMean(service && `${component.name}/${service}`, choices),
      };
    }
    const { behaviour = {}, interfaceNames = [], services: declared } = component.type;
    const traits = combine(NO_TRAITS, {
      behaviour,
      interfaceNames: declared.has(service) ? [] : interfaceNames,
      demands: component.demands,
    });
    const base = inner
      ? inner.promoted.get(service)?.end
      : { leaf: component, service, isDynamic: takesAnyName, traits, addresses: [] };
    if (base === undefined)
      return {
        reason: `Service "${service}" of "${component.uri}" promotes nothing.`,
        remedy: "Correct its promote.",
      };
    // A call that names no service meets whatever any of them asks.
    const endpoints = endpoint ? [endpoint] : service === "" ? [...services.values()] : [];
    const end = endpoints.reduce((reached, each) => through(reached, each, offer), base);
    this.context.allowance.spend(weightOf(end.traits) + end.addresses.length, component.location);
    return end;
  }

  private findExternal(component: string, service: string): Endpoint | Miss {
    const whole = service === "" ? component : `${component}/${service}`;
    if (this.externals.has(whole)) return { component: whole, service: "", isExternal: true };
    if (this.externals.has(component)) return { component, service, isExternal: true };
    // The words must not depend on whether the host has a service that it did not grant.
    const reason = this.context.isTrusted
      ? `There is no component or host service "${component}".`
      : `"${whole}" is neither a component of this contribution nor a service granted to it.`;
    return { reason, remedy: this.suggest(component) };
  }
}
