import { didYouMean, firstOf } from "../../monitor/suggest.js";
import type { Context } from "../context.js";
import type { BindingModel, EndpointModel } from "../model.js";
import { overrideEndpoint } from "../resolve/component-type.js";
import { isKnown, type ResolvedComponent } from "../resolved.js";

/** The services of one component: its implementation's, as it configures them. */
export interface Offer {
  readonly component: ResolvedComponent;
  readonly services: ReadonlyMap<string, EndpointModel>;
  readonly takesAnyName: boolean;
  readonly needsName: boolean;
}

export function offerOf(component: ResolvedComponent, { monitor, allowance }: Context): Offer {
  const { uri, services: configured, type } = component;
  allowance.spend(type.services.size, component.location);
  const services = new Map(type.services);
  for (const service of configured) {
    const declared = services.get(service.name);
    if (declared || type.isOpen || type.hasDynamicService) {
      services.set(service.name, overrideEndpoint(declared, service));
      continue;
    }
    // What it asks for would be lost, and it may be a guard or the only way in.
    const isLoss = service.bindings.length > 0 || service.traits.demands.length > 0;
    const message = `The implementation of "${uri}" has no service "${service.name}".`;
    const remedy = didYouMean(service.name, firstOf(services.keys()));
    monitor[isLoss ? "error" : "warning"](
      "ServiceNotFoundForComponentService",
      service.location,
      message,
      remedy,
    );
  }
  // Nothing is known of an implementation that is not at hand, so no name is held against it.
  if (!isKnown(component)) return { component, services, takesAnyName: true, needsName: false };
  return {
    component,
    services,
    takesAnyName: type.hasDynamicService && configured.length === 0,
    needsName: services.size > 1 && (type.services.size > 1 || configured.length > 1),
  };
}

/** SCA's default URI of a service's binding. With no `offer`, the service is a top-level composite's own. */
export function defaultUri({ name, origin }: BindingModel, service: string, offer?: Offer): string {
  if (origin.isOasis)
    return [offer?.component.uri, service, name !== service && name].filter(Boolean).join("/");
  if (offer === undefined) return name;
  const { uri, type, references } = offer.component;
  const takesCallbacks = [...type.references.values(), ...references].some(
    ({ traits }) => traits.behaviour.callback,
  );
  return offer.services.size > 1 || takesCallbacks ? `${uri}/${name}` : uri;
}
