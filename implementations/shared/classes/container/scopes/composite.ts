import type { ProgramCall } from "../../../javascript/program.js";
import type { Component } from "../injector.js";
import { callMethod, type Lifecycle } from "../lifecycle.js";
import type { ScopeContainer } from "./scope-container.js";

/** One instance for many calls, made at the first. If it fails to start, the next call tries again. */
export class CompositeScope implements ScopeContainer {
  private instance: Component | undefined;
  private starting: Promise<void> | undefined;

  constructor(private readonly lifecycle: Lifecycle) {}

  /** Once the instance is ready, a synchronous call makes no promise and no closure. */
  invoke(call: ProgramCall): unknown {
    if (this.instance) return callMethod(this.instance, call.operation, call.args);
    const starting = this.starting ? this.lifecycle.startUps.wait(this.starting, call) : this.start(call);
    return starting ? starting.then(() => this.invoke(call)) : this.invoke(call);
  }

  start(call?: ProgramCall): Promise<void> | undefined {
    const started = this.lifecycle.start(call);
    if (!(started instanceof Promise)) this.instance = started.instance;
    else
      this.starting = started.then(
        ({ instance }) => {
          this.instance = instance;
        },
        (error: unknown) => {
          this.starting = undefined;
          throw error;
        },
      );
    return this.starting;
  }

  async stop(): Promise<void> {
    // If it fails, the calls that waited for it have the error.
    await this.starting?.catch(() => undefined);
    if (this.instance) await this.lifecycle.destroy(this.instance);
  }
}
