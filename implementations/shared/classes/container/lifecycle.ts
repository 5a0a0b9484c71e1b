import type { ProgramCall } from "../../javascript/program.js";
import type { ClassModel } from "../model.js";
import type { Injector, Component } from "./injector.js";
import type { StartUps } from "./start-up.js";
import type { Origin } from "./surroundings.js";

export interface ComponentClass {
  new (...args: unknown[]): Component;
  readonly prototype: object;
}

export interface Started {
  readonly instance: Component;
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";

export function callMethod(instance: Component, name: string, args: readonly unknown[]): unknown {
  return (instance[name] as (...args: unknown[]) => unknown)(...args);
}

/** Makes and ends instances. Its methods return a promise only if the user's code did. */
export class Lifecycle {
  /** An instance is ready once constructed, and needs no ending. */
  readonly isPlain: boolean;

  constructor(
    private readonly model: ClassModel,
    private readonly injector: Injector,
    readonly startUps: StartUps,
  ) {
    const { factory, parameters } = model.construction;
    const callsOut = parameters.some(({ role }) => role !== "property");
    this.isPlain =
      factory === undefined && !callsOut && model.initMethods.length + model.destroyMethods.length === 0;
  }

  /** For a plain class. */
  construct(call: ProgramCall | undefined): Component {
    const origin = { call };
    const instance = this.injector.construct(origin) as Component;
    this.injector.inject(instance, origin);
    return instance;
  }

  /** Constructs, injects and initialises. A promise is of an instance in a box, as it may have a method `then`. */
  start(call: ProgramCall | undefined): Started | Promise<Started> {
    this.startUps.refuseIfCircular(call);
    const origin = { call };
    const end = this.startUps.begin();
    let started: Started | Promise<Started> | undefined;
    try {
      const made = this.injector.construct(origin);
      started =
        this.model.construction.factory !== undefined && made instanceof Promise
          ? made.then((instance) => this.initialise(instance, origin))
          : this.initialise(made, origin);
    } finally {
      if (!(started instanceof Promise)) end();
    }
    return started instanceof Promise ? started.finally(end) : started;
  }

  destroy(instance: Component): Promise<unknown> | undefined {
    return runInOrder(instance, this.model.destroyMethods, 0);
  }

  private initialise(made: unknown, origin: Origin): Started | Promise<Started> {
    const { name, construction, initMethods } = this.model;
    if (typeof made !== "object" || made === null)
      throw new TypeError(`${name}.${construction.factory ?? ""} returned ${String(made)}, not an instance.`);
    const instance = made as Component;
    this.injector.inject(instance, origin);
    return runInOrder(instance, initMethods, 0)?.then(() => ({ instance })) ?? { instance };
  }
}

function runInOrder(
  instance: Component,
  methods: readonly string[],
  from: number,
): Promise<unknown> | undefined {
  for (let index = from; index < methods.length; index++) {
    const result = (instance[methods[index] as string] as () => unknown)();
    if (isThenable(result)) return resume(result, instance, methods, index + 1);
  }
  return undefined;
}

async function resume(
  pending: PromiseLike<unknown>,
  ...rest: Parameters<typeof runInOrder>
): Promise<unknown> {
  await pending;
  return runInOrder(...rest);
}
