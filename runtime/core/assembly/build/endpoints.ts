import { contractCheck, contractForBinding } from "../../contracts/enforcement.js";
import type { BoundEndpoint } from "../../extensions/binding-parts.js";
import type { Behaviour } from "../../extensions/implementation-type.js";
import { append, cached } from "../../util/collections.js";
import type { Exchange } from "../../wire/calls/exchange.js";
import type { InterceptorSpec, ServiceInterceptorSpec } from "../../wire/calls/interceptor.js";
import type { Endpoint, ResolvedBinding, ServiceBinding, WiredReference } from "../assembly.js";
import type { Context } from "../context.js";
import type { BindingModel } from "../model.js";
import { keyOf, keysMetBy } from "../policy/definitions.js";
import { Guard, Policies, type Need, type Subject } from "../policy/policies.js";
import { isConversational } from "../read/policies.js";
import { callExtension, libraryForBinding, resolveContext } from "../resolve/extensions.js";
import type { ResolvedComponent } from "../resolved.js";
import { combine, combineBehaviour, union, weightOf, type Demand, type Traits } from "../traits.js";
import { describedInterface, promotionHeaders, referenceContract, TypedEnds } from "./contracts.js";
import type { Exposure, ServiceEnd } from "./directory.js";
import type { Connection, Destination } from "./wiring.js";

const CALLBACK = "callback";

const behaviourOf = ({ behaviour, demands }: Traits): Behaviour =>
  demands.some(isConversational) ? { ...behaviour, isConversational: true } : behaviour;

/** Undefined for a plain wire, which then costs nothing more. */
function exchangeOf(
  { oneWay = [], isConversational, endingOperations = [] }: Behaviour,
  interceptors: readonly InterceptorSpec[] = [],
  callbackAddress?: string,
): Exchange | undefined {
  const exchange = {
    ...(oneWay.length > 0 && { oneWay }),
    ...(isConversational && { conversation: { endingOperations } }),
    ...(callbackAddress !== undefined && { callbackAddress }),
    ...(interceptors.length > 0 && { interceptors }),
  };
  return Object.keys(exchange).length > 0 ? exchange : undefined;
}

function local(
  component: string,
  service: string,
  exchange: Exchange | undefined,
  traits?: Traits,
): Endpoint {
  const contract = traits?.contracts.at(-1)?.contract;
  const headers = traits && promotionHeaders(traits);
  if (headers) exchange = { ...exchange, headers };
  return {
    component,
    service,
    isExternal: false,
    ...(exchange && { exchange }),
    ...(contract && { contract }),
  };
}

function checked(endpoint: Endpoint, checks: readonly InterceptorSpec[]): Endpoint {
  if (checks.length === 0) return endpoint;
  const { exchange } = endpoint;
  return {
    ...endpoint,
    exchange: { ...exchange, interceptors: [...checks, ...(exchange?.interceptors ?? [])] },
  };
}

/** As the host or a binding calls it. */
export const endpointOf = ({ leaf, service, traits }: ServiceEnd): Endpoint =>
  local(leaf.uri, service, exchangeOf(behaviourOf(traits)), traits);

/** Gives each wire its behaviour, its policies and its binding, and each service that calls back its clients. */
export class Endpoints {
  readonly serviceBindings: ServiceBinding[] = [];
  private readonly policies: Policies;
  private readonly typed: TypedEnds;
  /** By component, and then by service. The one under "" is for all. */
  private readonly guards = new Map<ResolvedComponent, Map<string, Guard>>();
  private readonly clients = new Map<ResolvedComponent, Endpoint[]>();
  /** Intents of services, which some binding may yet meet. */
  private readonly waiting = new Map<string, readonly [Need, Subject] | "settled">();

  constructor(private readonly context: Context) {
    this.policies = new Policies(context);
    this.typed = new TypedEnds(context);
  }

  /** Call it for each component before anything else. */
  async admit(leaf: ResolvedComponent): Promise<void> {
    if (leaf.type.behaviour?.callback) this.clients.set(leaf, []);
    if (leaf.demands.length === 0) return;
    const guard = this.guardOf(leaf, "");
    this.wait(await this.policies.apply(leaf.demands, guard), guard.subject);
  }

  async expose({ name, end, addresses }: Exposure): Promise<void> {
    const { leaf, traits } = end;
    this.typed.expose(end);
    if (traits.behaviour.callback) cached(this.clients, leaf, () => []);
    const guard = this.guardOf(leaf, end.isDynamic ? "" : end.service);
    this.wait(await this.policies.apply(traits.demands, guard), guard.subject);
    for (const { binding, uri } of addresses) {
      const described = { ...traits, interface: await describedInterface(end) };
      const resolved = await this.bind(binding, { side: "service", name, uri }, described, guard);
      if (resolved) this.serviceBindings.push({ ...resolved, endpoint: endpointOf(end) });
    }
  }

  async connect(owner: ResolvedComponent, connection: Connection): Promise<WiredReference> {
    const { name, isMany, destinations } = connection;
    const traits = combine(connection.traits, { demands: owner.demands });
    this.typed.connect(connection);
    const targets = [];
    for (const destination of destinations) {
      this.context.allowance.spend(weightOf(traits), connection.location);
      const endpoint = await this.endpointFor(destination, owner, { ...connection, traits });
      if (endpoint) targets.push(checked(endpoint, this.typed.wire(owner, connection, destination)));
    }
    if (traits.callbackDemands.length > 0)
      await this.require(traits.callbackDemands, this.guardOf(owner, name));
    if (destinations.length === 0)
      await this.require(
        connection.traits.demands,
        new Guard({ side: "reference", component: owner.uri, name }),
      );
    const contract = referenceContract(connection.traits);
    return { name, isMany, isAsync: traits.isAsync, targets, ...(contract && { contract }) };
  }

  /** Call it after the last `expose` and `connect`. */
  reportUnmet(): void {
    for (const entry of this.waiting.values()) if (entry !== "settled") this.policies.report(...entry);
  }

  /** The references of a component, with one for its callbacks if it makes any. */
  withCallback(leaf: ResolvedComponent, references: readonly WiredReference[]): readonly WiredReference[] {
    const targets = this.clients.get(leaf);
    if (targets === undefined) return references;
    if (!references.some(({ name }) => name === CALLBACK))
      return [...references, { name: CALLBACK, isMany: false, isCallback: true, targets }];
    const message = `"${leaf.uri}" calls its clients back, so it cannot have a reference named "${CALLBACK}".`;
    this.context.monitor.error(
      "DuplicateComponentReferenceName",
      leaf.location,
      message,
      "Rename the reference.",
    );
    return references;
  }

  interceptorsOf(leaf: ResolvedComponent): ServiceInterceptorSpec[] | undefined {
    const specs = [...(this.guards.get(leaf) ?? [])].flatMap(([service, { interceptors }]) =>
      interceptors.map((spec) => (service === "" ? spec : { ...spec, service })),
    );
    specs.push(...this.typed.serviceChecks(leaf));
    return specs.length > 0 ? specs : undefined;
  }

  private async endpointFor(
    destination: Destination,
    owner: ResolvedComponent,
    connection: Connection,
  ): Promise<Endpoint | undefined> {
    const { name, traits } = connection;
    const guard = new Guard({ side: "reference", component: owner.uri, name });
    const address = `${owner.uri}/${name}`;
    const ours = behaviourOf(traits);
    if ("service" in destination) await this.require(traits.demands, guard);
    if ("isExternal" in destination) {
      // It has no wire back, and the address could be that of a component in its own contribution.
      const exchange = exchangeOf(ours, guard.interceptors);
      return exchange ? { ...destination, exchange } : destination;
    }
    if ("binding" in destination) {
      const { binding: model, uri = address } = destination;
      const isWired = destination.uri !== undefined;
      const binding = await this.bind(model, { side: "reference", name, uri, isWired }, traits, guard);
      const exchange = exchangeOf(ours, guard.interceptors, ours.callback && address);
      return (
        binding && {
          component: `${binding.kind} of ${address}`,
          service: "",
          isExternal: true,
          binding,
          exchange,
        }
      );
    }
    const { leaf, service, traits: theirs, isDynamic } = destination;
    // No binding is on this wire to meet what the service requires.
    if (theirs.demands.length > 0)
      await this.require(theirs.demands, this.guardOf(leaf, isDynamic ? "" : service));
    const behaviour = combineBehaviour(ours, behaviourOf(theirs));
    if (behaviour.callback) {
      const back = new Guard({ side: "reference", component: leaf.uri, name: CALLBACK });
      await this.require(theirs.callbackDemands, back);
      const oneWay = union(behaviour.callback.oneWay, owner.type.behaviour?.oneWay);
      const client = local(owner.uri, name, exchangeOf({ oneWay }, back.interceptors));
      const contract = this.typed.callback(owner, connection, destination);
      append(
        this.clients,
        leaf,
        contract
          ? checked({ ...client, contract }, [contractCheck(contract, leaf.code?.wantsExactValues)])
          : client,
      );
    }
    return local(
      leaf.uri,
      service,
      exchangeOf(behaviour, guard.interceptors, behaviour.callback && address),
      theirs,
    );
  }

  private async bind(
    { element, origin, name: bindingName, demands: own }: BindingModel,
    place: Pick<BoundEndpoint, "side" | "name" | "uri" | "isWired">,
    traits: Traits,
    guard: Guard,
  ): Promise<ResolvedBinding | undefined> {
    const { context } = this;
    const { registry, monitor } = context;
    const demands = union(traits.demands, own);
    const needs = await this.policies.apply(demands, guard);
    const intents = [
      ...demands.filter(({ kind }) => kind === "intent"),
      ...needs.map(({ intent }) => intent),
    ];
    const declared = traits.interface;
    const contract = declared?.contract && contractForBinding(declared.contract, element, monitor);
    const bound = {
      ...place,
      bindingName,
      intents: [
        ...new Map(
          intents.map(({ namespace, name }) => [keyOf({ namespace, name }), { namespace, name }]),
        ).values(),
      ],
      behaviour: behaviourOf(traits),
      interface: declared && contract ? { ...declared, contract } : declared,
      callbackBindings: traits.callbackBindings,
    };
    const mayLoad = context.isTrusted && !context.isXmlOnly && registry.bindingTypes.has(element);
    const library = libraryForBinding(element, traits.interface?.contract?.namespace, origin);
    const resolve = async () =>
      (await registry.bindingTypes.use(element, element.location, monitor))?.resolve(element, {
        ...resolveContext(origin, context, library),
        endpoint: bound,
        options: registry.options,
      });
    const binding = mayLoad ? await callExtension(element, context, resolve) : undefined;
    const provided = new Set(binding?.intents?.flatMap(keysMetBy));
    for (const need of needs) {
      this.waiting.set(waitingKey(need, guard.subject), "settled");
      if (!provided.has(keyOf(need.intent))) this.policies.report(need, guard.subject, element.name);
    }
    const isSound = needs.every(({ intent }) => provided.has(keyOf(intent)));
    return binding && isSound
      ? { binding, bound, kind: element.name, location: element.location }
      : undefined;
  }

  private async require(demands: readonly Demand[], guard: Guard): Promise<void> {
    if (demands.length === 0) return;
    for (const need of await this.policies.apply(demands, guard)) {
      this.waiting.set(waitingKey(need, guard.subject), "settled");
      this.policies.report(need, guard.subject);
    }
  }

  private wait(needs: readonly Need[], subject: Subject): void {
    for (const need of needs) cached(this.waiting, waitingKey(need, subject), () => [need, subject] as const);
  }

  private guardOf(leaf: ResolvedComponent, service: string): Guard {
    const outer = service === "" ? undefined : this.guardOf(leaf, "");
    const guards = cached(this.guards, leaf, () => new Map<string, Guard>());
    return cached(
      guards,
      service,
      () => new Guard({ side: "service", component: leaf.uri, name: service }, outer),
    );
  }
}

function waitingKey({ intent, demand: { location } }: Need, { component }: Subject): string {
  return JSON.stringify([component, keyOf(intent), location]);
}
