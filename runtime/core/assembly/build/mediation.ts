import type { Contract } from "../../contracts/contract.js";
import type { Schema } from "../../contracts/descriptions.js";
import { isCheck, isPromotionCheck } from "../../contracts/enforcement.js";
import { withClassNames } from "../../databinding/class-names.js";
import type { View, Views } from "../../databinding/databinding.js";
import type { MediatorSettings, Stage } from "../../databinding/mediator.js";
import { Planner, prevailing, VALUE, type Plan, type PlannedEnd } from "../../databinding/planner.js";
import type { Reporter } from "../../monitor/monitor.js";
import type { Location } from "../../monitor/problem.js";
import { cached } from "../../util/collections.js";
import type { InterceptorSpec } from "../../wire/calls/interceptor.js";
import type { BuiltComponent, Endpoint, WiredReference } from "../assembly.js";
import type { Context } from "../context.js";
import { loadDataBindings } from "./databindings.js";
import type { ComponentEnds, DeclaredEnd, Ends } from "./ends.js";

const MEDIATOR = new URL("../../databinding/mediator.js", import.meta.url).href;

const mediator = (settings: MediatorSettings): InterceptorSpec => ({ module: MEDIATOR, settings });
const valueEnd = (label: string, location: Location): PlannedEnd => ({
  databinding: VALUE,
  contract: undefined,
  label,
  location,
});

interface PlannedService extends PlannedEnd {
  readonly name: string | undefined;
}

/** One component, with the databinding of each of its ends settled. */
interface Party {
  readonly component: BuiltComponent;
  /** With "" for any that is not declared. A reference that takes callbacks is a service too. */
  readonly services: ReadonlyMap<string, PlannedService>;
  readonly references: ReadonlyMap<string, PlannedEnd>;
  readonly schema: ComponentEnds["schema"];
}

type CallbackContracts = ReadonlyMap<string, Contract | undefined>;

/** By the "Client/reference" that takes them. Undefined where its providers differ. */
function callbackContracts(components: readonly BuiltComponent[]): CallbackContracts {
  const contracts = new Map<string, Contract | undefined>();
  const waysBack = components.flatMap(({ references }) => references.filter(({ isCallback }) => isCallback));
  for (const { component, service, contract } of waysBack.flatMap(({ targets }) => targets)) {
    const key = `${component}/${service}`;
    contracts.set(key, contracts.has(key) && contracts.get(key) !== contract ? undefined : contract);
  }
  return contracts;
}

function partyOf(
  component: BuiltComponent,
  ends: ComponentEnds,
  callbacks: CallbackContracts,
  planner: Planner,
): Party {
  const { uri, location, implementation } = component;
  const marks = implementation.componentType.databindings ?? [];
  const markOn = (reference?: string, service?: string) =>
    marks.findLast((mark) => mark.reference === reference && mark.service === service);
  const verdicts = new Map<object, boolean>();
  const settle = (label: string, contract: Contract | undefined, choice = markOn()): PlannedEnd => {
    if (choice === undefined) return { ...valueEnd(label, location), contract };
    const end = { label, contract, databinding: choice.name, location: choice.location };
    if (!verdicts.has(choice)) verdicts.set(choice, planner.accepts(end, implementation.language));
    return verdicts.get(choice) ? end : valueEnd(label, location);
  };
  const service = (end: DeclaredEnd | undefined): PlannedService => ({
    ...settle(
      `service "${end ? `${uri}/${end.name}` : uri}"`,
      end?.contract,
      end?.databinding ?? markOn(undefined, end?.name),
    ),
    name: end?.name,
  });
  const declared = [...ends.services.values()];
  const only = declared.length === 1 ? declared[0] : undefined;
  const services = new Map([
    ["", service(only)],
    ...declared.map((end) => [end.name, service(end)] as const),
  ]);
  const references = new Map<string, PlannedEnd>();
  for (const { name, isCallback, targets } of component.references) {
    const end = isCallback ? undefined : ends.references.get(name);
    const choice = end?.databinding ?? markOn(name) ?? (isCallback ? only?.databinding : undefined);
    const label = `reference "${uri}/${name}"`;
    references.set(name, settle(label, end?.contract, choice));
    if (targets.some(({ exchange }) => exchange?.callbackAddress !== undefined) && !services.has(name)) {
      services.set(name, {
        ...settle(label, end?.callbackContract ?? callbacks.get(`${uri}/${name}`), choice),
        name,
      });
    }
  }
  return { component, services, references, schema: ends.schema };
}

/** The key, among the schema's types, of each property's own. */
function typesOfProperties({ schemaTypes }: BuiltComponent, { elements }: Schema): Record<string, string> {
  const keys = [...(schemaTypes ?? [])].flatMap(([property, { kind, namespace, name }]) => {
    if (kind === "type") return [[property, namespace === "" ? name : `{${namespace}}${name}`] as const];
    const declared = elements.find(
      (each) => each.name === name && (each.xml?.namespace ?? "") === namespace,
    )?.type;
    const type = declared?.kind === "nullable" ? declared.type : declared;
    return type?.kind === "named" ? [[property, type.name] as const] : [];
  });
  return Object.fromEntries(keys);
}

class Mediation {
  /** Asking a class what its methods take is costly, so it is done only for the wires that need it. */
  private readonly inferred = new Map<PlannedService, Promise<Contract | undefined> | undefined>();

  constructor(
    private readonly parties: ReadonlyMap<string, Party>,
    private readonly planner: Planner,
    private readonly monitor: Reporter,
  ) {}

  async apply(party: Party): Promise<BuiltComponent> {
    const { component, schema } = party;
    const views = {
      services: {} as Record<string, View>,
      references: {} as Record<string, View>,
      schema,
      properties: schema && typesOfProperties(component, schema),
    };
    const references: WiredReference[] = [];
    for (const reference of component.references) {
      const caller = await this.callerAt(party, reference.name);
      const targets = [];
      let { contract } = caller;
      for (const target of reference.targets) {
        // Each wire back has a contract of its own.
        const from = reference.isCallback ? { ...caller, contract: target.contract } : caller;
        const callee = await this.calleeAt(target, from, reference.isCallback === true);
        contract = prevailing(contract ?? from.contract, callee.contract);
        targets.push(this.wire(party, from, callee, target));
      }
      if (caller.databinding !== VALUE) {
        const needsTypes = targets.length > 0 && !reference.isCallback;
        views.references[reference.name] = this.viewOf(party, { ...caller, contract }, needsTypes);
      }
      references.push({ ...reference, targets });
    }
    const incoming = await this.incoming(party, views.services);
    const hasViews =
      schema !== undefined || Object.keys({ ...views.services, ...views.references }).length > 0;
    return {
      ...component,
      references,
      interceptors: incoming,
      views: hasViews ? (views satisfies Views) : undefined,
    };
  }

  /** Calls that come as values, from the host, a binding or another contribution, are converted on arrival. */
  private async incoming(party: Party, views: Record<string, View>): Promise<BuiltComponent["interceptors"]> {
    const { component, services, schema } = party;
    if ([...services.values()].every(({ databinding }) => databinding === VALUE))
      return component.interceptors;
    const isRequestExact = component.implementation.wantsExactValues === true;
    const settings: Record<string, readonly Stage[]> = {};
    for (const [name, declared] of services) {
      const callee = declared.databinding === VALUE ? declared : await this.described(party, declared);
      const host = valueEnd("the host", callee.location);
      const plan = this.planner.plan(host, callee, { isRequestExact, isResponseExact: true, schema });
      const promotions =
        callee.databinding === VALUE ? [] : (component.interceptors ?? []).filter(isPromotionCheck);
      settings[name] = [...promotions, ...(plan?.stages ?? [])];
      views[name] = this.viewOf(party, callee, name !== "");
    }
    const seesValues = (name = "") => (services.get(name) ?? services.get(""))?.databinding === VALUE;
    const others = component.interceptors?.filter((spec) => !isCheck(spec) || seesValues(spec.service)) ?? [];
    return [...others, mediator(settings)];
  }

  private viewOf({ component }: Party, end: PlannedEnd, needsTypes: boolean): View {
    const { databinding, contract } = end;
    const { takesClassesFromContract, language } = component.implementation;
    if (databinding !== "class" || !takesClassesFromContract) return { databinding, contract };
    if (contract === undefined && needsTypes) {
      this.monitor.error(
        "DataBindingNeedsContract",
        end.location,
        `The ${end.label} has no interface, and in ${language} only an interface can say which classes to make.`,
        'Give it one, with a callbackInterface if it takes callbacks; or choose "value", which may send instances too.',
      );
    }
    return { databinding, contract: contract && withClassNames(contract) };
  }

  /** The types in a class's source describe its messages only if it sees them as objects. */
  private async described(party: Party, end: PlannedService): Promise<PlannedEnd> {
    if (end.contract || (end.databinding !== VALUE && end.databinding !== "class")) return end;
    const infer = () => party.component.implementation.inferContract?.(end.name);
    return { ...end, contract: await cached(this.inferred, end, infer) };
  }

  private async callerAt(party: Party, name: string): Promise<PlannedEnd> {
    const end = party.references.get(name) as PlannedEnd;
    if (end.contract || end.databinding !== "class") return end;
    const { references = {} } = (await party.component.implementation.signatures?.()) ?? {};
    return { ...end, contract: Object.hasOwn(references, name) ? references[name] : undefined };
  }

  private async calleeAt(target: Endpoint, caller: PlannedEnd, isCallback: boolean): Promise<PlannedEnd> {
    const party = target.isExternal ? undefined : this.parties.get(target.component);
    const end = party?.services.get(target.service) ?? (isCallback ? undefined : party?.services.get(""));
    if (!party || !end) return valueEnd(`"${target.component}"`, caller.location);
    const isPlain = end.databinding === VALUE && caller.databinding === VALUE;
    if (isPlain) return end;
    const isDeclared = caller.contract !== undefined && !caller.contract.isInferred;
    return { ...(isDeclared ? end : await this.described(party, end)), promoted: target.contract };
  }

  private wire(
    { component, schema }: Party,
    caller: PlannedEnd,
    callee: PlannedEnd,
    target: Endpoint,
  ): Endpoint {
    if (caller.databinding === VALUE && callee.databinding === VALUE) return target;
    const isResponseExact = component.implementation.wantsExactValues === true;
    const settings = {
      isRequestExact: true,
      isResponseExact,
      schema: schema ?? this.parties.get(target.component)?.schema,
    };
    const { chain, stages }: Plan = this.planner.plan(caller, callee, settings) ?? {
      chain: [],
      stages: [],
    };
    // An inline caller's thread is the host's, so the work is left to the callee if that can do it as well.
    const isInline = component.isolation.mode === "inline" && caller.databinding === VALUE;
    if (isInline && prevailing(callee.contract, caller.contract) === callee.contract)
      return { ...target, chain };
    const { exchange } = target;
    const others =
      exchange?.interceptors?.filter((spec) => !isCheck(spec) || caller.databinding === VALUE) ?? [];
    const { databinding } = callee;
    return {
      ...target,
      chain,
      exchange: {
        ...exchange,
        headers: databinding === VALUE ? exchange?.headers : { ...exchange?.headers, databinding },
        interceptors: stages.length === 0 ? others : [...others, mediator({ "": stages })],
      },
    };
  }
}

/** Gives each wire whose ends differ the interceptor that converts. */
export async function mediate(
  components: readonly BuiltComponent[],
  ends: Ends,
  from: Location,
  context: Context,
): Promise<BuiltComponent[]> {
  const planner = new Planner(await loadDataBindings(from, context), context.monitor);
  const callbacks = callbackContracts(components);
  const parties = new Map(
    components.map((each) => [each.uri, partyOf(each, ends.of(each.uri), callbacks, planner)]),
  );
  const mediation = new Mediation(parties, planner, context.monitor);
  const mediated = [];
  for (const party of parties.values()) mediated.push(await mediation.apply(party));
  return mediated;
}
