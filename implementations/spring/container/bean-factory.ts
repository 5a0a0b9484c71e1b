import { callMethod, type Component, type ComponentClass } from "../../typescript/container/lifecycle.js";
import type { ClassModel } from "../../typescript/model.js";
import {
  neededToFinish,
  type Callback,
  type Plan,
  type PlannedBean,
  type PlannedProperty,
  type Value,
} from "../plan.js";
import { readText } from "../text.js";

/** A value crosses an `await` in a box, as it may have a method `then`. */
export interface Box<Content = unknown> {
  readonly value: Content;
}

/** Gives what comes from outside the context. */
export interface Outside {
  readonly properties: ReadonlyMap<string, unknown>;
  supply(value: Value & { kind: "sca" }, bean: PlannedBean): unknown;
}

interface Made {
  readonly bean: PlannedBean;
  readonly instance: Component;
  /** Whether it ends with the context. */
  readonly isKept: boolean;
}

export const setterOf = (name: string): string => `set${name.charAt(0).toUpperCase()}${name.slice(1)}`;

const fault = ({ place }: PlannedBean, message: string, remedy: string) =>
  Object.assign(new Error(message), place, { remedy });

/** Makes and ends beans. The caller lets it make one at a time. */
export class BeanFactory {
  /** The singletons that calls may use. */
  readonly ready: (Component | undefined)[] = [];
  /** Those of the present `get`, some of which are unfinished. */
  private readonly early = new Map<number, Component>();
  private readonly constructing = new Set<number>();
  /** Singletons whose properties need a bean that is still waiting for its constructor's arguments. */
  private deferred: (readonly [number, Made])[] = [];
  private readonly finished: Made[] = [];
  private readonly needs: readonly (readonly number[])[];

  constructor(
    private readonly plan: Plan,
    private readonly classes: readonly ComponentClass[],
    private readonly outside: Outside,
  ) {
    this.needs = plan.beans.map(neededToFinish);
  }

  /** If it fails, all that it made is ended, since any of that may hold the bean that failed. */
  async get(index: number): Promise<Box<Component>> {
    const before = this.finished.length;
    try {
      const made = await this.obtain(index, false);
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
  async destroy(from = 0): Promise<void> {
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

  /** Undefined if a factory made something other than the bean's class. */
  modelOf({ model = -1 }: PlannedBean, instance: object): ClassModel | undefined {
    const type = this.classes[model];
    return type && instance instanceof type ? this.plan.models[model] : undefined;
  }

  private async obtain(index: number, isOwnerKept: boolean): Promise<Box<Component>> {
    const known = this.ready[index] ?? this.early.get(index);
    if (known !== undefined) return { value: known };
    const bean = this.plan.beans[index] as PlannedBean;
    const isSingleton = bean.scope === "singleton";
    const isKept = isSingleton || (bean.scope === "inner" && isOwnerKept);
    if (isSingleton) this.constructing.add(index);
    // Starts a fresh stack, so that a long chain of beans cannot overflow it.
    await Promise.resolve();
    const { value: instance } = await this.construct(bean, isKept);
    const made = { bean, instance, isKept };
    if (!isSingleton) await this.finish(made);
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
      if (this.ready[each] === undefined) for (const next of this.needs[each] ?? []) reached.add(next);
    }
    return false;
  }

  private async construct(bean: PlannedBean, isKept: boolean): Promise<Box<Component>> {
    const { name, factoryBean, factoryMethod, model = -1 } = bean;
    for (const index of bean.dependsOn) await this.obtain(index, false);
    const type = this.classes[model] as ComponentClass;
    const factory =
      factoryBean === undefined
        ? (type as unknown as Component)
        : (await this.obtain(factoryBean, false)).value;
    const args = await this.values(bean.args, bean, isKept);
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
      const { value } = await this.value(property.value, bean, isKept);
      // What the component leaves unset keeps its initial value.
      if (value !== undefined) inject(made, property, value);
    }
    await this.run(made, model?.initMethods, bean.init);
    if (isKept) this.finished.push(made);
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

  private async values(values: readonly Value[], bean: PlannedBean, isKept: boolean): Promise<unknown[]> {
    const made: unknown[] = [];
    for (const each of values) made.push((await this.value(each, bean, isKept)).value);
    return made;
  }

  private async value(value: Value, bean: PlannedBean, isKept: boolean): Promise<Box> {
    switch (value.kind) {
      case "absent":
        return { value: undefined };
      case "null":
        return { value: null };
      case "text":
        return { value: readText(value, this.outside.properties) };
      case "sca":
        return { value: this.outside.supply(value, bean) };
      case "bean":
        return this.obtain(value.bean, isKept);
      case "list":
        return { value: await this.values(value.items, bean, isKept) };
      case "set":
        return { value: new Set(await this.values(value.items, bean, isKept)) };
      default: {
        const entries: [string, unknown][] = [];
        for (const entry of value.entries)
          entries.push((await this.values(entry, bean, isKept)) as [string, unknown]);
        return { value: value.kind === "map" ? new Map(entries) : Object.fromEntries(entries) };
      }
    }
  }
}

function inject({ bean, instance }: Made, { name, site }: PlannedProperty, value: unknown): void {
  const hasSetter = typeof instance[setterOf(name)] === "function";
  const { member, isMethod } = site ?? { member: hasSetter ? setterOf(name) : name, isMethod: hasSetter };
  if (isMethod) callMethod(instance, member, [value]);
  else if (site ?? (member in instance && !(member in Object.prototype)))
    (instance as Record<string, unknown>)[member] = value;
  else throw fault(bean, `The bean "${bean.name}" has no setter or field "${name}".`, "Declare one.");
}
