import {
  addStrayOwner,
  reportStray,
  unmappedStack,
  type StrayOwner,
} from "../../../runtime/internal/engines.js";
import type { Environment } from "../../../runtime/spi.js";
import type { ProgramReference, ProgramTarget } from "../javascript/program.js";
import { SAMPLED_CALLS } from "../javascript/protocol.js";
import { mapStack } from "../javascript/source-map.js";

type Callback = (this: unknown, ...args: unknown[]) => unknown;

const SCHEDULERS = ["setTimeout", "setInterval", "setImmediate", "queueMicrotask"] as const;

/** Lets the thread tell which errors are those of one instance of a worker class. */
export class WorkerStrays implements StrayOwner {
  /** Runs the instance's clean-up. */
  stop: (() => void) | undefined;
  private isAbandoned = false;
  private samplesLeft = SAMPLED_CALLS;
  private readonly sites = new WeakMap<object, Error>();

  constructor(
    readonly file: string,
    private readonly sourceMap: string,
    readonly environment: Environment,
  ) {
    addStrayOwner(this);
  }

  /** Stand-ins for the globals. What their callbacks throw is this instance's, and they end with it. */
  get schedulers(): Record<string, unknown> {
    return Object.fromEntries(SCHEDULERS.map((name) => [name, this.scheduler(name)]));
  }

  /** The instance's references, which note where some of their calls are made. */
  get references(): ProgramReference[] {
    return this.environment.references.map((reference) => ({
      ...reference,
      targets: reference.targets.map((target) => this.sampled(target)),
    }));
  }

  mapStack(text: string): string {
    return mapStack(text, this.file, this.sourceMap);
  }

  callSiteOf(error: unknown): string {
    this.samplesLeft = SAMPLED_CALLS;
    const site = error instanceof Error ? this.sites.get(error) : undefined;
    const stack = site && unmappedStack(site);
    return stack?.includes(`${this.file}:`) ? `\nThe call was made${stack.slice(stack.indexOf("\n"))}` : "";
  }

  abandon(): void {
    this.isAbandoned = true;
    this.stop?.();
  }

  private sampled(target: ProgramTarget): ProgramTarget {
    return {
      ...target,
      call: (operation, args, headers) => {
        const reply = target.call(operation, args, headers);
        if (this.samplesLeft === 0) return reply;
        this.samplesLeft--;
        const site = new Error();
        return reply.catch((error: unknown) => {
          if (error instanceof Error) this.sites.set(error, site);
          throw error;
        });
      },
    };
  }

  private scheduler(name: (typeof SCHEDULERS)[number]): unknown {
    const guard = (callback: Callback): Callback => {
      // The clean-up may set timers of its own.
      const isForCleanUp = this.isAbandoned;
      const run = (timer: unknown, args: unknown[]) => {
        if (this.isAbandoned && !isForCleanUp) {
          if (name === "setInterval") clearInterval(timer as NodeJS.Timeout);
          return;
        }
        try {
          callback.apply(timer, args);
        } catch (error) {
          reportStray(error, this);
        }
      };
      return function (...args) {
        run(this, args);
      };
    };
    // A proxy keeps what `util.promisify` looks for.
    return new Proxy(globalThis[name] as Callback, {
      apply: (_, self, [callback, ...rest]: unknown[]): unknown => {
        const own = typeof callback === "function" ? guard(callback as Callback) : callback;
        return Reflect.apply(globalThis[name], self, [own, ...rest]);
      },
    });
  }
}
