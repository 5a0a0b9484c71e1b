import type { DeclaredService } from "../../../runtime/spi.js";
import { combine } from "../../typescript/introspection/behaviour.js";
import { servicesOf, type Definitions } from "../context/definitions.js";
import type { Plan, PlannedService } from "../plan.js";
import { simpleName } from "../text.js";
import type { BeanClass } from "./classes.js";
import type { Linker } from "./linker.js";

export interface LinkedService {
  readonly declared: DeclaredService;
  /** Undefined if its target is unknown. */
  readonly planned: PlannedService | undefined;
  readonly type: BeanClass | undefined;
}

export async function linkServices(
  definitions: Definitions,
  linker: Linker,
  within: Plan["within"],
): Promise<LinkedService[]> {
  const classes = linker.classes.all;
  const services: LinkedService[] = [];
  for (const { name, type: written, target, location } of servicesOf(definitions)) {
    const bean = linker.indexOf(target, location);
    const type = classes[linker.beans[bean ?? -1]?.model ?? -1];
    const offered = type?.model.services ?? [];
    const interfaceName = written && simpleName(written);
    const sole = written === undefined && offered.length === 1 ? offered[0] : undefined;
    const contract = (offered.find((each) => each.name === (interfaceName ?? name)) ?? sole)?.contract;
    const operations =
      contract?.operations ??
      (written === undefined ? undefined : await linker.classes.operationsOf(written, location));
    const isConversational = within[bean ?? -1] === "conversation";
    services.push({
      declared: {
        name,
        location,
        behaviour: combine([type?.model.behaviour ?? {}, contract?.behaviour ?? {}, { isConversational }]),
        interfaceNames:
          interfaceName === undefined
            ? type?.model.interfaceNames
            : [interfaceName, ...(contract?.bases ?? [])],
      },
      planned: bean === undefined ? undefined : { name, bean, operations },
      type,
    });
  }
  return services;
}
