import type { Contract, DeclaredService } from "../../../runtime/spi.js";
import { combine } from "../../shared/classes/introspection/behaviour.js";
import { servicesOf, type Definitions } from "../context/definitions.js";
import type { Plan, PlannedService } from "../plan.js";
import { simpleName } from "../text.js";
import type { Linker } from "./linker.js";

export interface LinkedService {
  readonly declared: DeclaredService;
  /** Undefined if its target is unknown. */
  readonly planned: PlannedService | undefined;
  /** Its operations as its source shows them, with those that the context calls itself. */
  contract(): Promise<Contract | undefined>;
}

export async function linkServices(
  definitions: Definitions,
  linker: Linker,
  within: Plan["within"],
): Promise<LinkedService[]> {
  const { monitor } = linker;
  const classes = linker.classes.all;
  const services: LinkedService[] = [];
  for (const { name, type: written, target, location } of servicesOf(definitions)) {
    const bean = linker.indexOf(target, location);
    const planned = linker.beans[bean ?? -1];
    const named = classes[planned?.model ?? -1];
    // A class with no methods but its static ones makes something else.
    const type =
      planned?.factoryMethod !== undefined && named?.model.methods.length === 0 ? undefined : named;
    const offered = type?.model.services ?? [];
    const interfaceName = written && simpleName(written);
    const sole = written === undefined && offered.length === 1 ? offered[0] : undefined;
    const interfaceModel = (offered.find((each) => each.name === (interfaceName ?? name)) ?? sole)
      ?.interfaceModel;
    const isRead = written !== undefined && interfaceModel?.operations === undefined;
    const stated = isRead ? await linker.classes.contractNamed(written, location) : undefined;
    const operations = interfaceModel?.operations ?? stated?.operations.map((operation) => operation.name);
    if (isRead && stated === undefined && (type ?? planned?.factoryMethod) !== undefined)
      monitor.warning(
        "ServiceTypeNotFound",
        location,
        `The type "${written}" cannot be read, so "${name}" offers all the methods of its bean.`,
        `Export it from ${written.replaceAll(".", "/")}.ts, or remove the type attribute.`,
      );
    const isConversational = within[bean ?? -1] === "conversation";
    services.push({
      declared: {
        name,
        location,
        behaviour: combine([
          type?.model.behaviour ?? {},
          interfaceModel?.behaviour ?? {},
          { isConversational },
        ]),
        interfaceNames:
          interfaceName === undefined
            ? type?.model.interfaceNames
            : [interfaceName, ...(interfaceModel?.bases ?? [])],
      },
      planned: bean === undefined ? undefined : { name, bean, operations },
      contract: async () => {
        if (stated && planned?.factoryMethod !== undefined) return stated;
        return type && linker.classes.contractOf(type, location);
      },
    });
  }
  return services;
}
