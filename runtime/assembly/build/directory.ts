import { didYouMean, rationedSuggestions } from "../../monitor/suggest.js";
import type { Endpoint } from "../assembly.js";
import type { Context } from "../context.js";
import type { ResolvedComponent } from "../resolve/resolve.js";

/** Why a name leads to no service. */
export interface Miss {
  readonly reason: string;
  readonly remedy: string;
}

interface Offer {
  readonly services: ReadonlySet<string>;
  readonly takesAnyName: boolean;
  readonly needsName: boolean;
}

/** The services that a name can lead to: the contribution's own, and then those that the host lends it. */
export class ServiceDirectory {
  private readonly isTrusted: boolean;
  private readonly offers: ReadonlyMap<string, Offer>;
  private readonly externals: ReadonlySet<string>;
  private readonly suggest = rationedSuggestions(() => [...this.offers.keys(), ...this.externals]);

  constructor(components: readonly ResolvedComponent[], context: Context) {
    this.isTrusted = context.isTrusted;
    this.offers = new Map(components.map((component) => [component.name, offerOf(component, context)]));
    this.externals = new Set(context.externals);
  }

  find(name: string): Endpoint | Miss {
    if (name.includes("://"))
      return { reason: `"${name}" is a remote address.`, remedy: "Name a component or a host service." };
    // SCA 1.1 may add the name of a binding, which changes nothing between components.
    const [component = "", service = "", , excess] = name.split("/", 4);
    const offer = this.offers.get(component);
    if (excess !== undefined)
      return { reason: `"${name}" has too many parts.`, remedy: 'Write "Component/Service".' };
    if (offer === undefined) return this.findExternal(component, service);
    if (service === "" ? !offer.needsName : offer.takesAnyName || offer.services.has(service))
      return { component, service, isExternal: false };
    const reason = service === "" ? "has several services, and none is named" : `has no service "${service}"`;
    const choices = firstOf(offer.services).map((each) => `${component}/${each}`);
    return { reason: `Component "${component}" ${reason}.`, remedy: didYouMean(service && name, choices) };
  }

  private findExternal(component: string, service: string): Endpoint | Miss {
    const whole = service === "" ? component : `${component}/${service}`;
    if (this.externals.has(whole)) return { component: whole, service: "", isExternal: true };
    if (this.externals.has(component)) return { component, service, isExternal: true };
    // The words must not depend on whether the host has a service that it did not grant.
    const reason = this.isTrusted
      ? `There is no component or host service "${component}".`
      : `"${whole}" is neither a component of this contribution nor a service granted to it.`;
    return { reason, remedy: this.suggest(component) };
  }
}

const MAX_CHOICES = 100;

function firstOf(names: ReadonlySet<string>): string[] {
  const first: string[] = [];
  for (const name of names) if (first.push(name) === MAX_CHOICES) break;
  return first;
}

function offerOf({ name, services: configured, type, code }: ResolvedComponent, { monitor }: Context): Offer {
  const services = new Set(type.services);
  for (const service of configured) {
    if (type.isOpen || type.hasDynamicService) {
      services.add(service.name);
    } else if (!services.has(service.name)) {
      const message = `The implementation of "${name}" has no service "${service.name}".`;
      const remedy = didYouMean(service.name, firstOf(services));
      monitor.warning("ServiceNotFoundForComponentService", service.location, message, remedy);
    }
  }
  // Nothing is known of an implementation that is not at hand, so no name is held against it.
  if (code === undefined) return { services, takesAnyName: true, needsName: false };
  return {
    services,
    takesAnyName: type.hasDynamicService && configured.length === 0,
    needsName: services.size > 1 && (type.services.size > 1 || configured.length > 1),
  };
}
