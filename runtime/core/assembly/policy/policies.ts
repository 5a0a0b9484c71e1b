import type { PolicySubject } from "../../extensions/policy-provider.js";
import { cached } from "../../util/collections.js";
import type { InterceptorSpec } from "../../wire/calls/interceptor.js";
import type { QName } from "../../xml/element.js";
import { reportUnmet, type Context } from "../context.js";
import type { Library } from "../library.js";
import { isConversational } from "../read/policies.js";
import { callExtension, resolveContext } from "../resolve/extensions.js";
import type { Demand } from "../traits.js";
import { Definitions, keyOf, keysMetBy, type PolicySetDefinition } from "./definitions.js";

const ONE_OPERATION = new URL("./one-operation.js", import.meta.url).href;

export type Subject = Pick<PolicySubject, "side" | "component" | "name">;

/** An intent that no provider meets, and the demand that it comes from. */
export interface Need {
  readonly intent: QName;
  readonly demand: Demand;
}

/** The policies of one service or reference. Each applies once, however often it is asked for. */
export class Guard {
  readonly interceptors: InterceptorSpec[] = [];
  private readonly met = new Set<string>();

  /** What `outer` meets already holds here too. */
  constructor(
    readonly subject: Subject,
    private readonly outer?: Guard,
  ) {}

  meets(key: string, operation = ""): boolean {
    return (
      this.met.has(`${key} `) ||
      this.met.has(`${key} ${operation}`) ||
      this.outer?.meets(key, operation) === true
    );
  }

  add(
    keys: readonly string[],
    interceptors: readonly InterceptorSpec[],
    operation: string | undefined,
  ): void {
    for (const key of keys) this.met.add(`${key} ${operation ?? ""}`);
    for (const inner of interceptors)
      this.interceptors.push(
        operation === undefined ? inner : { module: ONE_OPERATION, settings: { operation, inner } },
      );
  }
}

/** Meets `requires` and `policySets` with the interceptors of extensions. */
export class Policies {
  private readonly definitions = new Map<Library, Definitions>();

  constructor(private readonly context: Context) {}

  /** Gives the intents that are left for a binding to meet. */
  async apply(demands: readonly Demand[], guard: Guard): Promise<Need[]> {
    const needs: Need[] = [];
    // Policy sets first, since they are the user's choice of how to meet an intent.
    for (const demand of demands.filter(({ kind }) => kind === "policy set")) {
      const definition = this.definitionsFor(demand, demand)
        .map(({ policySets }) => policySets.get(keyOf(demand)))
        .find(Boolean);
      if (!(await this.applySet(demand, definition, demand, guard)))
        this.report({ intent: demand, demand }, guard.subject);
    }
    for (const demand of demands.filter(({ kind }) => kind === "intent")) {
      const intents = new Map<string, QName>([[keyOf(demand), demand]]);
      for (const intent of intents.values()) {
        if (isConversational(intent) || (await this.applyIntent(intent, demand, guard))) continue;
        const parts = this.definitionsFor(intent, demand)
          .map(({ profiles }) => profiles.get(keyOf(intent)))
          .find(Boolean);
        const isNew = parts?.some((part) => !intents.has(keyOf(part)));
        // A profile that leads only back into itself would otherwise count as met.
        if (!isNew && !parts?.every((part) => this.isPlain(part, demand))) needs.push({ intent, demand });
        for (const part of parts ?? []) if (!intents.has(keyOf(part))) intents.set(keyOf(part), part);
      }
    }
    return needs;
  }

  report({ intent, demand }: Need, { side, component, name }: Subject, binding?: string): void {
    const kind = intent === demand ? demand.kind : "intent";
    const holder = name === "" ? `"${component}"` : `${side} "${name}" of "${component}"`;
    const way = binding === undefined ? "" : `, by way of <${binding}>`;
    reportUnmet(
      this.context,
      "PolicyRelatedException",
      demand.location,
      `Nothing meets the ${kind} "${intent.name}" (in "${intent.namespace}") for ${holder}${way}.`,
      "Add an extension or a binding that meets it, or remove it.",
    );
  }

  private isPlain(intent: QName, demand: Demand): boolean {
    return !this.definitionsFor(intent, demand).some(({ profiles }) => profiles.has(keyOf(intent)));
  }

  private definitionsFor({ namespace }: QName, { origin, location }: Demand): Definitions[] {
    this.context.allowance.spend(1, location);
    return origin.library
      .sourcesOf("namespace", namespace)
      .map((library) => cached(this.definitions, library, () => new Definitions(library, this.context)));
  }

  private async applyIntent(intent: QName, demand: Demand, guard: Guard): Promise<boolean> {
    if (guard.meets(keyOf(intent), demand.operation)) return true;
    const sets = this.definitionsFor(intent, demand).flatMap(
      ({ providing }) => providing.get(keyOf(intent)) ?? [],
    );
    for (const set of sets) if (await this.applySet(set, set, demand, guard)) return true;
    return this.provide(intent, intent, undefined, demand, guard);
  }

  /** Its provider is named after the set, after a policy inside it, or after each intent that it provides. */
  private async applySet(
    name: QName,
    definition: PolicySetDefinition | undefined,
    demand: Demand,
    guard: Guard,
  ): Promise<boolean> {
    if (guard.meets(keyOf(name), demand.operation)) return true;
    const { registry, allowance } = this.context;
    const { provides = [], element } = definition ?? {};
    allowance.spend(1 + provides.length + (element?.children.length ?? 0), demand.location);
    const assertions = element?.children.filter((child) => child.name !== "documentation") ?? [];
    const providers = [[name], assertions, provides].find(
      (names) => names.length > 0 && names.every((each) => registry.policyProviders.has(each)),
    );
    if (providers === undefined) return false;
    for (const provider of new Map(providers.map((each) => [keyOf(each), each])).values())
      if (!(await this.provide(provider, name, definition, demand, guard))) return false;
    guard.add([keyOf(name), ...provides.flatMap(keysMetBy)], [], demand.operation);
    return true;
  }

  private async provide(
    provider: QName,
    { namespace, name }: QName,
    definition: PolicySetDefinition | undefined,
    { location, origin, operation }: Demand,
    guard: Guard,
  ): Promise<boolean> {
    const { context } = this;
    const point = context.registry.policyProviders;
    if (!point.has(provider) || context.isXmlOnly) return point.has(provider);
    const subject = {
      ...guard.subject,
      policy: { namespace, name },
      definition: definition?.element,
      location,
    };
    const policy = await callExtension({ namespace, name, location }, context, async () =>
      (await point.use(provider, location, context.monitor))?.resolve(
        subject,
        resolveContext(origin, context),
      ),
    );
    if (policy)
      guard.add([provider, ...(policy.intents ?? [])].flatMap(keysMetBy), policy.interceptors, operation);
    return policy !== undefined;
  }
}
