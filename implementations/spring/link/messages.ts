// What the beans at a context's edge say of its messages: their databindings and their types.
import type { Contract, DeclaredDataBinding, Reporter, Signatures } from "../../../runtime/spi.js";
import type { ClassLoader } from "../../shared/classes/class-loader.js";
import { nonOperations } from "../../shared/classes/container/operations.js";
import { referenceNameOf, type Injectable, type InjectionSite } from "../../shared/classes/model.js";
import { flatten, type PlannedBean, type PlannedService, type Value } from "../plan.js";
import type { BeanClass, BeanClasses } from "./classes.js";
import type { LinkedService } from "./services.js";

/** A member or parameter of a bean that takes what may be a reference. */
interface Taking {
  readonly reference: string;
  readonly bean: PlannedBean;
  readonly type: BeanClass;
  readonly taker: (Injectable & Partial<InjectionSite>) | undefined;
}

function takingsOf(bean: PlannedBean, type: BeanClass): Taking[] {
  const { sites, construction } = type.model;
  const { parameters } = construction;
  const takings = (value: Value, taker: Taking["taker"]) =>
    flatten([value]).flatMap((each) =>
      each.kind === "sca" && [undefined, "reference", "callback"].includes(each.role)
        ? { reference: referenceNameOf(each), bean, type, taker }
        : [],
    );
  return [
    ...bean.args.flatMap((value, index) => takings(value, parameters[index])),
    ...bean.properties.flatMap(({ name, site, value }) =>
      takings(
        value,
        sites.find(({ member }) => member === site?.member) ?? parameters.find((each) => each.name === name),
      ),
    ),
  ];
}

/** That of the member, or else that of the class. */
function markOn({ model }: BeanClass, member?: string) {
  const on = (marked: string | undefined) => model.databindings.findLast((mark) => mark.member === marked);
  return on(member) ?? on(undefined);
}

export class Messages {
  private readonly classes: readonly BeanClass[];
  private readonly takings: readonly Taking[];
  private readonly services: readonly PlannedService[];

  constructor(
    private readonly beans: readonly (PlannedBean | undefined)[],
    private readonly known: BeanClasses,
    private readonly linked: readonly LinkedService[],
    private readonly loader: ClassLoader,
  ) {
    this.classes = known.all;
    this.services = linked.flatMap(({ planned }) => planned ?? []);
    this.takings = beans.flatMap((bean) => {
      const type = this.classes[bean?.model ?? -1];
      return bean && type ? takingsOf(bean, type) : [];
    });
  }

  databindings(): DeclaredDataBinding[] {
    const ends = [
      ...this.services.map(({ name, bean }) => {
        const type = this.classes[this.beans[bean]?.model ?? -1];
        return { end: { service: name }, mark: type && markOn(type) };
      }),
      ...this.takings.map(({ reference, type, taker }) => ({
        end: { reference },
        mark: markOn(type, taker?.member),
      })),
    ];
    return ends.flatMap(({ end, mark }) =>
      mark ? { ...end, name: mark.name, location: this.loader.locationOf(mark.place) } : [],
    );
  }

  /** A reference is one wire, however many beans take it. */
  reportConflicts(isProperty: (name: string) => boolean, monitor: Reporter): void {
    const first = new Map<string, { bean: PlannedBean; databinding: string }>();
    for (const { reference, bean, type, taker } of this.takings) {
      const databinding = markOn(type, taker?.member)?.name ?? "value";
      const other = first.get(reference) ?? { bean, databinding };
      first.set(reference, other);
      if (other.databinding === databinding || isProperty(reference)) continue;
      monitor.error(
        "BeanDataBindingConflict",
        this.loader.locationOf(bean.place),
        `The bean "${bean.name}" sees "${reference}" as ${databinding}, but "${other.bean.name}" sees it as ${other.databinding}.`,
        "Give them one databinding, or each a reference of its own.",
      );
    }
  }

  /** `name` is a service's, or that of a reference whose callbacks a bean takes. It may be left out for an only service. */
  async contractOf(name: string | undefined): Promise<Contract | undefined> {
    const [only, second] = this.services;
    const service = name ? this.services.find((each) => each.name === name) : second ? undefined : only;
    const bean = service
      ? this.beans[service.bean]
      : this.takings.find((each) => each.reference === name)?.bean;
    const type = this.classes[bean?.model ?? -1];
    if (bean === undefined) return undefined;
    const contract = service
      ? await this.linked.find(({ planned }) => planned === service)?.contract()
      : type && (await this.known.contractOf(type, this.loader.locationOf(bean.place)));
    const taken = [
      ...(type ? nonOperations(type.model) : []),
      bean.init?.method,
      bean.destroy?.method,
      ...bean.properties.map(({ site }) => site?.member),
    ];
    const isOffered = (operation: string) =>
      !taken.includes(operation) &&
      !operation.startsWith("_") &&
      service?.operations?.includes(operation) !== false;
    return (
      contract && { ...contract, operations: contract.operations.filter((each) => isOffered(each.name)) }
    );
  }

  async signatures(): Promise<Signatures> {
    const [services, references] = [
      new Map<string, Contract | undefined>(),
      new Map<string, Contract | undefined>(),
    ];
    for (const { reference, type, taker } of this.takings) {
      if (taker === undefined || references.get(reference)) continue;
      const contracts = await this.loader.referenceContracts(type.path, type.model);
      references.set(reference, contracts?.[referenceNameOf(taker)]);
    }
    for (const name of new Set([...this.services.map((each) => each.name), ...references.keys()]))
      services.set(name, await this.contractOf(name));
    return {
      service: await this.contractOf(undefined),
      services: Object.fromEntries(services),
      references: Object.fromEntries(references),
    };
  }
}
