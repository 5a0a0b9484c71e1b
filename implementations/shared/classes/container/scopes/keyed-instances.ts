import type { ProgramCall } from "../../../javascript/program.js";
import type { Lifetime } from "../../model.js";
import { isThenable } from "../lifecycle.js";
import { isStreamResult, OpenStream } from "./open-stream.js";
import type { ContainerMaker, ScopeContainer } from "./scope-container.js";

/** Past this many, the one that has been idle longest expires. */
const MAX_INSTANCES = 10_000;
/** A sweep looks at every instance, so it comes no more often than this. */
const SWEEP_GAP_MS = 50;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

class Resident {
  readonly madeAt = performance.now();
  usedAt = this.madeAt;
  calls = 0;
  isEnded = false;

  constructor(readonly container: ScopeContainer) {}
}

/** An instance for each key, until it is ended or expires. None is destroyed while it serves a call, or a stream that it has returned. */
export class KeyedInstances<Key> {
  /** The least recently used first. */
  private readonly residents = new Map<Key, Resident>();
  private readonly destructions = new Set<Promise<void>>();
  private sweepAt = Infinity;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly make: ContainerMaker,
    private readonly lifetime: Lifetime,
    private readonly onExpiry?: (key: Key) => void,
  ) {}

  has(key: Key): boolean {
    return this.residents.has(key);
  }

  /** Call it before each use of a key: an untrusted component's timer does not outlive the call that set it. */
  expireOverdue(key: Key): void {
    const at = performance.now();
    if (at >= this.sweepAt) this.sweep();
    const resident = this.residents.get(key);
    if (resident && at >= this.expiryOf(resident)) this.expire(key);
  }

  /** With `isLast`, the instance is destroyed before the caller has the result. */
  invoke(key: Key, call: ProgramCall, isLast: boolean): unknown {
    const resident = this.residents.get(key) ?? this.admit(call);
    this.residents.delete(key);
    if (isLast) resident.isEnded = true;
    else this.residents.set(key, resident);
    resident.calls++;
    let result: unknown;
    try {
      result = resident.container.invoke(call);
    } catch (error) {
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- It is the user's.
      result = Promise.reject(error);
    }
    if (!isThenable(result)) return this.conclude(resident, result);
    return Promise.resolve(result).then(
      (value) => this.conclude(resident, value),
      async (error: unknown) => {
        await this.release(resident);
        throw error;
      },
    );
  }

  end(key: Key): Promise<void> | undefined {
    const resident = this.residents.get(key);
    if (resident === undefined) return undefined;
    this.residents.delete(key);
    resident.isEnded = true;
    return resident.calls === 0 ? this.destroy(resident) : undefined;
  }

  async stop(): Promise<void> {
    clearTimeout(this.timer);
    for (const key of this.residents.keys()) void this.end(key);
    await Promise.all(this.destructions);
  }

  private admit(call: ProgramCall): Resident {
    if (this.residents.size >= MAX_INSTANCES) {
      for (const [key, { calls }] of this.residents) {
        if (calls > 0) continue;
        this.expire(key);
        break;
      }
    }
    return new Resident(this.make(call));
  }

  private conclude(resident: Resident, result: unknown): unknown {
    if (isStreamResult(result)) return new OpenStream(result, () => this.release(resident));
    return this.release(resident)?.then(() => result) ?? result;
  }

  private release(resident: Resident): Promise<void> | undefined {
    resident.calls--;
    resident.usedAt = performance.now();
    if (resident.isEnded) return resident.calls === 0 ? this.destroy(resident) : undefined;
    this.sweepBy(this.expiryOf(resident));
    return undefined;
  }

  private destroy(resident: Resident): Promise<void> {
    const destruction = resident.container
      .stop()
      .catch((error: unknown) => console.error("@Destroy failed:", error))
      .finally(() => this.destructions.delete(destruction));
    this.destructions.add(destruction);
    return destruction;
  }

  private expiryOf({ madeAt, usedAt, calls }: Resident): number {
    const { maxAge = Infinity, maxIdleTime = Infinity } = this.lifetime;
    return Math.min(madeAt + maxAge, calls === 0 ? usedAt + maxIdleTime : Infinity);
  }

  private expire(key: Key): void {
    this.onExpiry?.(key);
    void this.end(key);
  }

  private sweep(): void {
    const at = performance.now();
    let next = Infinity;
    for (const [key, resident] of this.residents) {
      const expiry = this.expiryOf(resident);
      if (expiry <= at) this.expire(key);
      else next = Math.min(next, expiry);
    }
    clearTimeout(this.timer);
    this.sweepAt = Infinity;
    this.sweepBy(Math.max(next, at + SWEEP_GAP_MS));
  }

  private sweepBy(at: number): void {
    if (at >= this.sweepAt) return;
    clearTimeout(this.timer);
    this.sweepAt = at;
    this.timer = setTimeout(
      () => this.sweep(),
      Math.min(Math.max(0, at - performance.now()), LONGEST_TIMER_MS),
    );
  }
}
