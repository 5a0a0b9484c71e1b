import type { ProgramHost } from "../../shared/javascript/program.js";
import {
  isShared,
  neededToFinish,
  valuesOf,
  type KeyedScope,
  type Plan,
  type PlannedBean,
  type PlannedService,
} from "../plan.js";

export interface Route extends PlannedService {
  /** Its bean is not made for the call: only an instance that another bean holds will do. */
  readonly isHeld?: boolean;
  readonly within: KeyedScope | null;
}

/** For each inner or stateless bean that lasts as long as a shared one, the scope of that. */
function scopesOfHeld({ beans, within }: Plan, shared: ReadonlySet<number>): Map<number, KeyedScope | null> {
  const scopes = new Map([...shared].map((bean) => [bean, within[bean] ?? null]));
  for (const [holder, scope] of scopes)
    for (const held of neededToFinish(beans[holder] as PlannedBean))
      if (beans[held]?.scope === "owned" && !scopes.has(held)) scopes.set(held, scope);
  return new Map([...scopes].filter(([bean]) => !shared.has(bean)));
}

/** Says which beans may serve a call. A callback arrives under its reference's name, for the beans that take that. */
export class Routes {
  private readonly byName = new Map<string, Route[]>();
  private readonly services: readonly Route[];

  constructor(
    private readonly plan: Plan,
    { references }: ProgramHost,
  ) {
    const withinOf = (bean: number) => plan.within[bean] ?? null;
    this.services = plan.services.map((service) => ({ ...service, within: withinOf(service.bean) }));
    const served = new Set(plan.services.map(({ bean }) => bean));
    const takers = (indexes: Iterable<number>, route: (bean: number) => Pick<Route, "within" | "isHeld">) =>
      [...indexes].flatMap((bean) =>
        valuesOf(plan.beans[bean] as PlannedBean)
          .flatMap((value) => (value.kind === "sca" ? value.name : []))
          .filter((taken) => references.some(({ name }) => name === taken))
          .map((name) => ({ name, bean, operations: undefined, ...route(bean) })),
      );
    const shared = new Set(
      [...plan.beans.keys()].filter((index) => isShared(plan.beans[index] as PlannedBean)),
    );
    const made = (bean: number) => ({ within: withinOf(bean) });
    const holders = scopesOfHeld(plan, shared);
    const callbacks = [
      ...takers(shared, made),
      ...takers(holders.keys(), (bean) => ({ within: holders.get(bean) ?? null, isHeld: true })),
      ...takers(
        [...served].filter((bean) => !shared.has(bean)),
        made,
      ),
    ];
    for (const route of [...this.services, ...callbacks])
      this.byName.set(route.name, [...(this.byName.get(route.name) ?? []), route]);
    // An inner bean may leave its callbacks to the bean that holds it.
    for (const routes of this.byName.values())
      if (routes.every(({ isHeld }) => isHeld)) routes.push(...this.services);
  }

  /** Those whose source shows the operation go first, so that no other bean is made only to be asked. */
  to(service: string, operation: string): readonly Route[] {
    const routes = this.byName.get(service) ?? this.services;
    if (routes.length <= 1) return routes;
    const isShown = (route: PlannedService) => {
      const model = this.plan.models[(this.plan.beans[route.bean] as PlannedBean).model ?? -1];
      return (
        model !== undefined && (model.methods.includes(operation) || model.functionFields.includes(operation))
      );
    };
    const [shown, others]: [Route[], Route[]] = [[], []];
    for (const route of routes) (isShown(route) ? shown : others).push(route);
    return [...shown, ...others];
  }
}
