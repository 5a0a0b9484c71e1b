import type { Contract } from "../../contracts/contract.js";
import { contractCheck, requireCompatible, type Joint } from "../../contracts/enforcement.js";
import type { ServiceInterface } from "../../extensions/interface-style.js";
import { cached } from "../../util/collections.js";
import type { CallHeaders } from "../../wire/calls/headers.js";
import type { InterceptorSpec, ServiceInterceptorSpec } from "../../wire/calls/interceptor.js";
import type { Context } from "../context.js";
import type { ResolvedComponent } from "../resolved.js";
import type { Traits } from "../traits.js";
import type { ServiceEnd } from "./directory.js";
import type { Connection, Destination } from "./wiring.js";

/** What the component with the code declares, before anything promotes it. */
export function ownContract({ contracts }: Traits): Contract | undefined {
  const promoted = contracts.findIndex(({ isPromotion }) => isPromotion);
  return contracts[(promoted < 0 ? contracts.length : promoted) - 1]?.contract;
}

/** The contract that a promotion adds. It holds only for the calls that come that way. */
function promotedContract(traits: Traits): Contract | undefined {
  const outermost = traits.contracts.at(-1)?.contract;
  return outermost === ownContract(traits) ? undefined : outermost;
}

export const referenceContract = (traits: Traits): Contract | undefined =>
  ownContract(traits) ?? promotedContract(traits);

const labelOf = ({ namespace = "", name }: Contract) => `${namespace}#${name}`;

/** Marks the calls of a wire that reaches a service through a promotion with a contract of its own. */
export function promotionHeaders(traits: Traits): CallHeaders | undefined {
  const contract = promotedContract(traits);
  return contract && { contract: labelOf(contract) };
}

/** Reports ends that do not fit, and gives the checks that hold calls to their contracts. */
export class TypedEnds {
  private readonly checks = new Map<ResolvedComponent, Map<string, ServiceInterceptorSpec>>();

  constructor(private readonly context: Context) {}

  expose({ leaf, service, traits }: ServiceEnd): void {
    for (const [index, outer] of traits.contracts.entries()) {
      const messageId = outer.isPromotion
        ? "ServiceInterfaceNotSubSet"
        : "ServiceIncompatibleComponentInterface";
      const subject = `Service "${outer.name}" does not fit the one that ${outer.isPromotion ? "it promotes" : "implements it"}`;
      this.compare(outer.contract, traits.contracts[index - 1]?.contract, {
        messageId,
        location: outer.location,
        subject,
      });
    }
    const checks = cached(this.checks, leaf, () => new Map<string, ServiceInterceptorSpec>());
    const isExact = leaf.code?.wantsExactValues;
    const own = ownContract(traits);
    if (own) checks.set(service, { service, ...contractCheck(own, isExact) });
    const promoted = promotedContract(traits);
    if (promoted) checks.set(`/${labelOf(promoted)}`, contractCheck(promoted, isExact, labelOf(promoted)));
  }

  serviceChecks(leaf: ResolvedComponent): ServiceInterceptorSpec[] {
    return [...(this.checks.get(leaf)?.values() ?? [])];
  }

  connect({ traits: { contracts } }: Connection): void {
    for (const outer of contracts.slice(1)) {
      const messageId = outer.isPromotion
        ? "ReferenceInterfaceNotSubSet"
        : "ReferenceIncompatibleComponentInterface";
      const subject = `Reference "${outer.name}" does not fit the one that ${outer.isPromotion ? "it promotes" : "its implementation declares"}`;
      this.compare(contracts[0]?.contract, outer.contract, { messageId, location: outer.location, subject });
    }
  }

  /** The checks on the caller's side of one wire. There are none where the service checks the same contract. */
  wire(
    owner: ResolvedComponent,
    { name, location, traits }: Connection,
    destination: Destination,
  ): InterceptorSpec[] {
    const contract = referenceContract(traits);
    if (contract === undefined) return [];
    if ("leaf" in destination) {
      const { leaf, target } = destination;
      const offered = destination.traits.contracts.at(-1)?.contract;
      if (offered === contract) return [];
      const isFromSideFile = target?.location.file.endsWith(".componentType");
      this.compare(contract, offered, {
        messageId: `${target?.isFromWire ? "Wire" : isFromSideFile ? "Component" : "Reference"}IncompatibleInterface`,
        location: target?.location ?? location,
        subject: `Reference "${name}" of "${owner.uri}" cannot call "${target?.name ?? leaf.uri}"`,
      });
    }
    return [contractCheck(contract, owner.code?.wantsExactValues)];
  }

  /** The contract of the wire that leads back from a service. Either end may declare it. */
  callback(
    owner: ResolvedComponent,
    { name, location, traits }: Connection,
    service: ServiceEnd,
  ): Contract | undefined {
    const made = service.traits.callbackContract;
    this.compare(made, traits.callbackContract, {
      messageId: "ReferenceIncompatibleInterface",
      location,
      subject: `Reference "${name}" of "${owner.uri}" cannot take the callbacks of "${service.leaf.uri}"`,
    });
    return made ?? traits.callbackContract;
  }

  private compare(source: Contract | undefined, target: Contract | undefined, joint: Joint): void {
    requireCompatible(source, target, joint, this.context.monitor);
  }
}

/** A binding needs some description of a service, so one that declares none gets what its code shows. */
export async function describedInterface({
  leaf,
  service,
  traits,
}: ServiceEnd): Promise<ServiceInterface | undefined> {
  const contract = traits.contracts.at(-1)?.contract ?? (await leaf.code?.inferContract?.(service));
  if (contract === undefined) return traits.interface;
  return { name: traits.interfaceNames[0] ?? (service || contract.name), ...traits.interface, contract };
}
