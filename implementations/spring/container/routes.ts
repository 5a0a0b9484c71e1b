import type { ProgramHost } from "../../script/javascript/program.js";
import { isShared, valuesOf, type Plan, type PlannedBean, type PlannedService } from "../plan.js";

/** Says which beans may serve a call. A callback arrives under its reference's name, for the beans that take that. */
export class Routes {
  private readonly byName = new Map<string, PlannedService[]>();

  constructor(
    private readonly plan: Plan,
    { references }: ProgramHost,
  ) {
    const served = new Set(plan.services.map(({ bean }) => bean));
    const clients = [...plan.beans.entries()].filter(([index, bean]) => isShared(bean) || served.has(index));
    const callbacks = clients
      .sort(([, one], [, other]) => Number(isShared(other)) - Number(isShared(one)))
      .flatMap(([index, bean]) =>
        valuesOf(bean)
          .flatMap((value) => (value.kind === "sca" ? value.name : []))
          .filter((taken) => references.some(({ name }) => name === taken))
          .map((name) => ({ name, bean: index, operations: undefined })),
      );
    for (const route of [...plan.services, ...callbacks])
      this.byName.set(route.name, [...(this.byName.get(route.name) ?? []), route]);
  }

  /** Those whose source shows the operation go first, so that no other bean is made only to be asked. */
  to(service: string, operation: string): readonly PlannedService[] {
    const routes = this.byName.get(service) ?? this.plan.services;
    if (routes.length <= 1) return routes;
    const isShown = (route: PlannedService) => {
      const model = this.plan.models[(this.plan.beans[route.bean] as PlannedBean).model ?? -1];
      return (
        model !== undefined && (model.methods.includes(operation) || model.functionFields.includes(operation))
      );
    };
    return [...routes.filter(isShown), ...routes.filter((route) => !isShown(route))];
  }
}
