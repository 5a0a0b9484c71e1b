import type { ProgramCall } from "../../../script/javascript/program.js";
import { callMethod, isThenable, type Component, type Lifecycle } from "../lifecycle.js";
import type { ScopeContainer } from "./scope-container.js";

export class StatelessScope implements ScopeContainer {
  constructor(private readonly lifecycle: Lifecycle) {}

  invoke(call: ProgramCall): unknown {
    const { operation, args } = call;
    if (this.lifecycle.isPlain) return callMethod(this.lifecycle.construct(call), operation, args);
    const started = this.lifecycle.start(call);
    return started instanceof Promise
      ? started.then(({ instance }) => this.serve(instance, operation, args))
      : this.serve(started.instance, operation, args);
  }

  stop(): Promise<void> {
    return Promise.resolve();
  }

  private serve(instance: Component, operation: string, args: unknown[]): unknown {
    let result: unknown;
    try {
      result = callMethod(instance, operation, args);
    } catch (error) {
      return this.destroyAndThrow(instance, error);
    }
    if (isThenable(result)) return this.destroyAfter(result, instance);
    const ending = this.lifecycle.destroy(instance);
    return ending ? returnAfter(ending, result) : result;
  }

  private async destroyAfter(pending: PromiseLike<unknown>, instance: Component): Promise<unknown> {
    let result: unknown;
    try {
      result = await pending;
    } catch (error) {
      return this.destroyAndThrow(instance, error);
    }
    await this.lifecycle.destroy(instance);
    return result;
  }

  private async destroyAndThrow(instance: Component, error: unknown): Promise<never> {
    try {
      await this.lifecycle.destroy(instance);
    } catch (second) {
      // The caller needs the first error more.
      console.error("@Destroy failed after a failed call:", second);
    }
    throw error;
  }
}

async function returnAfter(pending: Promise<unknown>, result: unknown): Promise<unknown> {
  await pending;
  return result;
}
