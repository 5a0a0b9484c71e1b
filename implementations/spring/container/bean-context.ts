import type { ProgramCall, ProgramHost } from "../../script/javascript/program.js";
import { callMethod, type Component, type ComponentClass } from "../../typescript/container/lifecycle.js";
import { membersOf, nonOperations } from "../../typescript/container/operations.js";
import { StartUps } from "../../typescript/container/start-up.js";
import { supplyOf } from "../../typescript/container/supplies.js";
import { Surroundings, type Origin } from "../../typescript/container/surroundings.js";
import type { ClassModel } from "../../typescript/model.js";
import { flatten, type Plan, type PlannedBean, type PlannedService, type Value } from "../plan.js";
import { convertText, readText } from "../text.js";
import { BeanFactory, setterOf, type Box } from "./bean-factory.js";

const valuesOf = ({ args, properties }: PlannedBean) =>
  flatten([...args, ...properties.map(({ value }) => value)]);

/** A running context: it leads each call to a bean, and gives beans what the component has. */
export class BeanContext {
  private readonly factory: BeanFactory;
  private readonly startUps: StartUps;
  private readonly surroundings: readonly Surroundings[];
  private readonly origins = new Map<PlannedBean, Origin>();
  /** By the name that calls arrive under. Callbacks have their reference's. */
  private readonly routes = new Map<string, PlannedService[]>();
  private readonly operations = new Map<PlannedService, ReadonlySet<string>>();
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly host: ProgramHost,
    private readonly plan: Plan,
    classes: readonly ComponentClass[],
    invoke: (call: ProgramCall) => unknown,
  ) {
    this.startUps = new StartUps(host);
    const services = plan.services.map(({ name, bean }) => ({
      name,
      place: (plan.beans[bean] as PlannedBean).place,
      contract: undefined,
    }));
    this.surroundings = plan.models.map(
      (model: ClassModel) => new Surroundings(host, { ...model, services }, invoke, this.startUps),
    );
    this.factory = new BeanFactory(plan, classes, {
      properties: host.properties,
      supply: (value, bean) => this.supply(value, bean),
    });
    for (const [index, bean] of plan.beans.entries()) {
      for (const value of bean.scope === "singleton" ? valuesOf(bean) : []) {
        if (value.kind !== "sca" || !host.references.some(({ name }) => name === value.name)) continue;
        this.route({ name: value.name, bean: index, operations: undefined });
      }
    }
    for (const service of plan.services) this.route(service);
  }

  async start(): Promise<void> {
    const { beans } = this.plan;
    // A lazy bean's placeholders are tried now, so that a bad property stops the start.
    for (const value of beans.flatMap(valuesOf))
      if (value.kind === "text") readText(value, this.host.properties);
    for (const [index, { scope, isLazy }] of beans.entries())
      if (scope === "singleton" && !isLazy) await this.make(index);
  }

  /** Once its bean is ready, a synchronous call makes no promise. */
  invoke(call: ProgramCall): unknown {
    return this.invokeAmong(this.routes.get(call.service) ?? this.plan.services, 0, call);
  }

  async stop(): Promise<void> {
    await this.queue;
    await this.factory.destroy();
  }

  private route(service: PlannedService): void {
    const known = this.routes.get(service.name) ?? [];
    // Declared services are added last, and come first.
    this.routes.set(
      service.name,
      this.plan.services.includes(service) ? [service, ...known] : [...known, service],
    );
  }

  private invokeAmong(services: readonly PlannedService[], at: number, call: ProgramCall): unknown {
    const service = services[at];
    if (service === undefined) {
      const known = services.flatMap((each) => [...(this.operations.get(each) ?? [])]);
      throw this.host.noSuchOperation(call.operation, [...new Set(known)]);
    }
    const ready = this.factory.ready[service.bean];
    if (ready !== undefined) return this.invokeOn(ready, services, at, call);
    this.startUps.refuseIfCircular(call);
    const making = this.startUps.wait(this.make(service.bean), call) as Promise<Box<Component>>;
    return making.then(({ value }) => this.invokeOn(value, services, at, call));
  }

  private invokeOn(
    instance: Component,
    services: readonly PlannedService[],
    at: number,
    call: ProgramCall,
  ): unknown {
    return this.operationsOf(services[at] as PlannedService, instance).has(call.operation)
      ? callMethod(instance, call.operation, call.args)
      : this.invokeAmong(services, at + 1, call);
  }

  /** Beans are made one request at a time, so that no call sees a bean that another has half made. */
  private make(index: number): Promise<Box<Component>> {
    const end = this.startUps.begin();
    const making = this.queue.then(() => this.factory.get(index)).finally(end);
    this.queue = making.catch(() => undefined);
    return making;
  }

  private operationsOf(service: PlannedService, instance: Component): ReadonlySet<string> {
    const known = this.operations.get(service);
    if (known) return known;
    const bean = this.plan.beans[service.bean] as PlannedBean;
    const model = this.factory.modelOf(bean, instance);
    const taken = new Set([
      ...(model ? nonOperations(model) : ["constructor"]),
      ...bean.properties.flatMap(({ name, site }) => site?.member ?? [name, setterOf(name)]),
      bean.init?.method,
      bean.destroy?.method,
    ]);
    const members = membersOf(model ? (Object.getPrototypeOf(instance) as object) : instance);
    const methods = members.filter(([, { value }]) => typeof value === "function").map(([name]) => name);
    const operations = new Set(
      [...(model?.functionFields ?? []), ...methods].filter(
        (name) => !taken.has(name) && !name.startsWith("_") && service.operations?.includes(name) !== false,
      ),
    );
    this.operations.set(service, operations);
    return operations;
  }

  private supply({ name, role, type }: Value & { kind: "sca" }, bean: PlannedBean): unknown {
    // A bean that another bean makes has no class, and any class's surroundings reach the same references.
    const surroundings = this.surroundings[bean.model ?? 0] as Surroundings;
    const implied = surroundings.referenceNames.includes(name) ? "reference" : "property";
    const origin = (bean.scope === "singleton" ? this.origins.get(bean) : undefined) ?? { call: undefined };
    this.origins.set(bean, origin);
    const value = supplyOf(surroundings, { name, type, role: role ?? implied })?.(origin);
    if (typeof value !== "string" || (role ?? implied) !== "property") return value;
    return convertText(value, {
      xsd: type?.xsd,
      splitInto: type?.isMany ? "list" : undefined,
      place: bean.place,
    });
  }
}
