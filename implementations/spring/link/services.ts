import type { DeclaredService } from "../../../runtime/spi.js";
import { servicesOf, type Definitions } from "../context/definitions.js";
import type { PlannedService } from "../plan.js";
import { simpleName } from "../text.js";
import type { BeanClass } from "./classes.js";
import type { Linker } from "./linker.js";

export interface LinkedService {
  readonly declared: DeclaredService;
  /** Undefined if its target is unknown. */
  readonly planned: PlannedService | undefined;
  readonly type: BeanClass | undefined;
}

export async function linkServices(definitions: Definitions, linker: Linker): Promise<LinkedService[]> {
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
    const own = type?.model.behaviour;
    const oneWay = [...(own?.oneWay ?? []), ...(contract?.behaviour.oneWay ?? [])];
    services.push({
      declared: {
        name,
        location,
        behaviour: {
          ...own,
          callback: contract?.behaviour.callback ?? own?.callback,
          ...(oneWay.length > 0 && { oneWay }),
        },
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
