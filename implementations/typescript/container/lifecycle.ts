import type { ClassModel } from "../model.js";
import type { Injector } from "./injector.js";

export type Component = Record<string, ((...args: unknown[]) => unknown) | undefined>;

export interface ComponentClass {
  new (): Component;
  readonly prototype: object;
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";

export function callMethod(instance: Component, name: string, args: readonly unknown[]): unknown {
  return (instance[name] as (...args: unknown[]) => unknown)(...args);
}

/** Makes and ends instances. Its methods return a promise only if the user's code did. */
export class Lifecycle {
  readonly hasCallbacks: boolean;

  constructor(
    private readonly type: ComponentClass,
    private readonly model: ClassModel,
    private readonly injector: Injector,
  ) {
    this.hasCallbacks = model.initMethods.length + model.destroyMethods.length > 0;
  }

  construct(): Component {
    const instance = new this.type();
    this.injector.inject(instance);
    return instance;
  }

  init(instance: Component): Promise<unknown> | undefined {
    return runInOrder(instance, this.model.initMethods, 0);
  }

  destroy(instance: Component): Promise<unknown> | undefined {
    return runInOrder(instance, this.model.destroyMethods, 0);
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
