import type { ScopeName } from "../model.js";
import { callMethod, isThenable, type Component, type Lifecycle } from "./lifecycle.js";

/** Decides which instance serves a call. A synchronous call makes no promise and no closure. */
export interface ScopeContainer {
  invoke(operation: string, args: unknown[]): unknown;
  stop(): Promise<void>;
}

class StatelessScope implements ScopeContainer {
  constructor(private readonly lifecycle: Lifecycle) {}

  invoke(operation: string, args: unknown[]): unknown {
    const instance = this.lifecycle.construct();
    if (!this.lifecycle.hasCallbacks) return callMethod(instance, operation, args);
    const starting = this.lifecycle.init(instance);
    return starting
      ? this.serveAfter(starting, instance, operation, args)
      : this.serve(instance, operation, args);
  }

  stop(): Promise<void> {
    return Promise.resolve();
  }

  private async serveAfter(
    starting: Promise<unknown>,
    instance: Component,
    operation: string,
    args: unknown[],
  ) {
    await starting;
    return this.serve(instance, operation, args);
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

class CompositeScope implements ScopeContainer {
  private instance: Component | undefined;
  private starting: Promise<void> | undefined;

  constructor(private readonly lifecycle: Lifecycle) {}

  invoke(operation: string, args: unknown[]): unknown {
    if (this.instance === undefined && this.starting === undefined) this.start();
    return this.instance
      ? callMethod(this.instance, operation, args)
      : this.invokeOnceStarted(operation, args);
  }

  async stop(): Promise<void> {
    // If it fails, the calls that waited for it have the error.
    await this.starting?.catch(() => undefined);
    if (this.instance) await this.lifecycle.destroy(this.instance);
  }

  /** If it fails, the next call tries again. */
  private start(): void {
    const instance = this.lifecycle.construct();
    this.starting = this.lifecycle.init(instance)?.then(
      () => {
        this.instance = instance;
      },
      (error: unknown) => {
        this.starting = undefined;
        throw error;
      },
    );
    if (this.starting === undefined) this.instance = instance;
  }

  private async invokeOnceStarted(operation: string, args: unknown[]): Promise<unknown> {
    await this.starting;
    return this.invoke(operation, args);
  }
}

export const SCOPES: Readonly<Record<ScopeName, new (lifecycle: Lifecycle) => ScopeContainer>> = {
  STATELESS: StatelessScope,
  COMPOSITE: CompositeScope,
};
