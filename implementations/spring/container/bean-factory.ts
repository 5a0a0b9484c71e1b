import type { Component } from "../../shared/classes/container/injector.js";
import { callMethod, type ComponentClass } from "../../shared/classes/container/lifecycle.js";
import { setterOf } from "../../shared/classes/container/operations.js";
import type { ClassModel, ScopeName } from "../../shared/classes/model.js";
import type { ProgramCall } from "../../shared/javascript/program.js";
import {
  isShared,
  type BeanScope,
  type Callback,
  type Plan,
  type PlannedBean,
  type PlannedProperty,
  type Value,
} from "../plan.js";
import { readText } from "../text.js";
import { typeOfMember, withType } from "./late-types.js";
import type { Outside, Taker } from "./outside.js";

/** A value crosses an `await` in a box, as it may have a method `then`. */
export interface Box<Content = unknown> {
  readonly value: Content;
}

/** What all the factories of a context share. */
export interface Workshop {
  readonly plan: Plan;
  readonly classes: readonly ComponentClass[];
  readonly outside: Outside;
  /** `neededToFinish` of each bean. */
  readonly needs: readonly (readonly number[])[];
}

interface Making extends Taker {
  /** Whether it ends when its factory does. */
  readonly isKept: boolean;
}

interface Made extends Making {
  readonly instance: Component;
}

const SHARED_IN: Readonly<Record<ScopeName, BeanScope | undefined>> = {
  COMPOSITE: "singleton",
  REQUEST: "request",
  CONVERSATION: "conversation",
  STATELESS: undefined,
};

const isSet = (value: unknown): value is Set<unknown> => value instanceof Set;

const fault = ({ place }: PlannedBean, message: string, remedy: string) =>
  Object.assign(new Error(message), place, { remedy });

/** Makes and ends the beans of a context, or of one request, conversation or call in it. */
export class BeanFactory {
  /** The shared beans that calls may use. */
  readonly ready: (Component | undefined)[] = [];
  /** Those of the present `get`, some of which are unfinished. */
  private readonly early = new Map<number, Component>();
  private readonly constructing = new Set<number>();
  /** Shared beans whose properties need a bean that is still waiting for its constructor's arguments. */
  private deferred: (readonly [number, Made])[] = [];
  private readonly finished: Made[] = [];
  private queue: Promise<unknown> = Promise.resolve();

  /** Beans that last longer come from `parent`. `call` is the one that began its scope. */
  constructor(
    private readonly workshop: Workshop,
    private readonly scope: ScopeName = "COMPOSITE",
    private readonly parent?: BeanFactory,
    private readonly call?: ProgramCall,
  ) {}

  nested(scope: ScopeName, call: ProgramCall): BeanFactory {
    return new BeanFactory(this.workshop, scope, this, call);
  }

  /** Beans are made one at a time, so that no call sees a bean that another has half made. */
  get(index: number): Promise<Box<Component>> {
    const ready = this.ready[index];
    if (ready !== undefined) return Promise.resolve({ value: ready });
    const making = this.queue.then(() => this.make(index));
    this.queue = making.catch(() => undefined);
    return making;
  }

  async stop(): Promise<void> {
    await this.queue;
    await this.destroy(0);
  }

  /** The first instance of a bean that is made for each use, among those that this scope's beans hold. */
  held(index: number): Component | undefined {
    const bean = this.workshop.plan.beans[index];
    return this.finished.find((made) => made.bean === bean)?.instance ?? this.parent?.held(index);
  }

  /** Undefined if a factory made something other than the bean's class. */
  modelOf({ model = -1 }: PlannedBean, instance: object): ClassModel | undefined {
    const type = this.workshop.classes[model];
    return type && instance instanceof type ? this.workshop.plan.models[model] : undefined;
  }

  /** If it fails, all that it made is ended, since any of that may hold the bean that failed. */
  private async make(index: number): Promise<Box<Component>> {
    const before = this.finished.length;
    try {
      const made = await this.obtain(index, true);
      for (const [each, instance] of this.early) this.ready[each] = instance;
      return made;
    } catch (error) {
      await this.destroy(before).catch((other: unknown) => console.error("A bean failed to end:", other));
      throw error;
    } finally {
      this.early.clear();
      this.constructing.clear();
      this.deferred = [];
    }
  }

  /** Ends beans, each before those that it uses. One failure does not spare the others. */
  private async destroy(from: number): Promise<void> {
    const errors: unknown[] = [];
    for (const made of this.finished.splice(from).reverse()) {
      try {
        await this.run(made, this.modelOf(made.bean, made.instance)?.destroyMethods, made.bean.destroy);
      } catch (error) {
        errors.push(error);
      }
    }
    for (const error of errors.slice(1)) console.error("A bean failed to end:", error);
    if (errors.length > 0) throw errors[0];
  }

  private async obtain(index: number, isOwnerKept: boolean): Promise<Box<Component>> {
    const known = this.ready[index] ?? this.early.get(index);
    if (known !== undefined) return { value: known };
    const bean = this.workshop.plan.beans[index] as PlannedBean;
    const isOwn = bean.scope === SHARED_IN[this.scope];
    if (this.parent && isShared(bean) && !isOwn) return this.parent.get(index);
    const isKept = isOwn || (bean.scope === "owned" && isOwnerKept);
    if (isOwn) this.constructing.add(index);
    // Starts a fresh stack, so that a long chain of beans cannot overflow it.
    await Promise.resolve();
    const making = { bean, isKept, scope: this.scope, origin: { call: this.call } };
    const { value: instance } = await this.construct(making);
    const made = { ...making, instance };
    if (!isOwn) await this.finish(made);
    else {
      this.constructing.delete(index);
      this.early.set(index, instance);
      for (const waiting of [...this.deferred.splice(0), [index, made] as const]) {
        if (this.needsUnconstructed(waiting[0])) this.deferred.push(waiting);
        else await this.finish(waiting[1]);
      }
    }
    return { value: instance };
  }

  private needsUnconstructed(index: number): boolean {
    if (this.constructing.size === 0) return false;
    const reached = new Set([index]);
    for (const each of reached) {
      if (this.constructing.has(each)) return true;
      if (this.ready[each] === undefined)
        for (const next of this.workshop.needs[each] ?? []) reached.add(next);
    }
    return false;
  }

  private async construct(making: Making): Promise<Box<Component>> {
    const { bean, isKept } = making;
    const { name, factoryBean, factoryMethod, model = -1 } = bean;
    for (const index of bean.dependsOn) await this.obtain(index, isKept);
    const type = this.workshop.classes[model] as ComponentClass;
    const factory =
      factoryBean === undefined
        ? (type as unknown as Component)
        : (await this.obtain(factoryBean, isKept)).value;
    const args = await this.values(bean.args, making);
    if (factoryMethod === undefined) return { value: new type(...args) };
    if (typeof factory[factoryMethod] !== "function")
      throw fault(
        bean,
        `The factory of the bean "${name}" has no method "${factoryMethod}".`,
        "Correct factory-method.",
      );
    const result = callMethod(factory, factoryMethod, args);
    const value: unknown = result instanceof Promise ? await result : result;
    if (value === undefined || value === null)
      throw fault(
        bean,
        `"${factoryMethod}" returned ${String(value)} for the bean "${name}".`,
        "Return the bean.",
      );
    return { value: value as Component };
  }

  private async finish(made: Made): Promise<void> {
    const { bean, instance, isKept } = made;
    const model = this.modelOf(bean, instance);
    for (const property of bean.properties) {
      if (property.isDecorated && model === undefined) continue;
      if (this.followsConversation(made, property)) continue;
      const { value } = await this.value(this.typed(property, instance), made);
      // What the component leaves unset keeps its initial value.
      const result = value === undefined ? undefined : inject(made, property, value);
      if (result instanceof Promise) await result;
    }
    await this.run(made, model?.initMethods, bean.init);
    if (isKept) this.finished.push(made);
  }

  private typed({ name, site, value }: PlannedProperty, instance: Component): Value {
    if (site) return value;
    const { classes, plan } = this.workshop;
    const model =
      plan.models[classes.findIndex(({ prototype }) => prototype === Object.getPrototypeOf(instance))];
    return withType(value, typeOfMember(instance, name, model));
  }

  /** One instance of these scopes serves many conversations, so its field for their id asks each time. */
  private followsConversation(made: Made, { value, site }: PlannedProperty): boolean {
    if (this.scope !== "COMPOSITE" && this.scope !== "REQUEST") return false;
    if (value.kind !== "sca" || value.role !== "conversationID" || !site) return false;
    if (site.member in (Object.getPrototypeOf(made.instance) as object)) return false;
    const get = () => this.workshop.outside.supply(value, made);
    Object.defineProperty(made.instance, site.member, { get, configurable: true });
    return true;
  }

  private async run(
    { bean, instance }: Made,
    decorated: readonly string[] = [],
    named?: Callback,
  ): Promise<void> {
    for (const method of decorated) await callMethod(instance, method, []);
    if (named === undefined || decorated.includes(named.method)) return;
    if (typeof instance[named.method] === "function") await callMethod(instance, named.method, []);
    else if (!named.isOptional)
      throw fault(bean, `The bean "${bean.name}" has no method "${named.method}".`, "Add it.");
  }

  private async values(values: readonly Value[], making: Making): Promise<unknown[]> {
    const made: unknown[] = [];
    for (const each of values) made.push((await this.value(each, making)).value);
    return made;
  }

  private async value(value: Value, making: Making): Promise<Box> {
    switch (value.kind) {
      case "absent":
        return { value: undefined };
      case "null":
        return { value: null };
      case "text":
        return { value: readText(value, this.workshop.outside.host.properties) };
      case "sca":
        return { value: this.workshop.outside.supply(value, making) };
      case "bean": {
        const box: Box = await this.obtain(value.bean, making.isKept);
        if (value.wrapIn === undefined) return box;
        const { value: bean } = box;
        if (value.wrapIn === "list")
          return { value: Array.isArray(bean) ? bean : isSet(bean) ? [...bean] : [bean] };
        return { value: isSet(bean) ? bean : new Set(Array.isArray(bean) ? bean : [bean]) };
      }
      case "list":
        return { value: await this.values(value.items, making) };
      case "set":
        return { value: new Set(await this.values(value.items, making)) };
      default: {
        const entries: [string, unknown][] = [];
        for (const entry of value.entries)
          entries.push((await this.values(entry, making)) as [string, unknown]);
        return { value: value.kind === "map" ? new Map(entries) : Object.fromEntries(entries) };
      }
    }
  }
}

/** Gives what the setter returns. */
function inject({ bean, instance }: Made, { name, site }: PlannedProperty, value: unknown): unknown {
  const hasSetter = typeof instance[setterOf(name)] === "function";
  const { member, isMethod } = site ?? { member: hasSetter ? setterOf(name) : name, isMethod: hasSetter };
  if (isMethod) return callMethod(instance, member, [value]);
  if (site === undefined && (!(member in instance) || member in Object.prototype))
    throw fault(bean, `The bean "${bean.name}" has no setter or field "${name}".`, "Declare one.");
  (instance as Record<string, unknown>)[member] = value;
  return undefined;
}
