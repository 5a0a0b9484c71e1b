import { isObject } from "../serial/model.js";
import type { Request, RmiClient } from "./client.js";
import { COLLECTOR, javaLease, javaObjectIds, LEASE_MS, newVmId, OBJECT, type Stub } from "./protocol.js";

const SOONEST_MS = 100;
const RETRY_MS = 5000;
const RENEWAL_LIMIT_MS = 10_000;
const RELEASE_LIMIT_MS = 1000;

/** Keeps a JVM from collecting an object that a reference uses. No method rejects. */
export class Lease {
  private readonly vmid = newVmId();
  private readonly collector: Stub;
  private sequence = 0n;
  private timer: NodeJS.Timeout | undefined;
  private isReleased = false;

  constructor(
    readonly stub: Stub,
    private readonly client: RmiClient,
  ) {
    this.collector = { ...stub, id: COLLECTOR.id };
  }

  /** Asks for the lease now, and again whenever half of it has passed. */
  async keep(): Promise<void> {
    const lease = await this.ask(COLLECTOR.dirty, [[OBJECT, javaLease(this.vmid)]], RENEWAL_LIMIT_MS, OBJECT);
    const granted = isObject(lease) ? lease.fields.get("value") : undefined;
    const wait = typeof granted === "bigint" ? Math.min(Number(granted), LEASE_MS) / 2 : RETRY_MS;
    if (!this.isReleased) this.timer = setTimeout(() => void this.keep(), Math.max(wait, SOONEST_MS)).unref();
  }

  /** Lets it lapse. */
  abandon(): void {
    this.isReleased = true;
    clearTimeout(this.timer);
  }

  async release(): Promise<void> {
    this.abandon();
    const isStrong = ["Z", false] as const;
    await this.ask(COLLECTOR.clean, [[OBJECT, this.vmid], isStrong], RELEASE_LIMIT_MS);
  }

  private async ask(operation: number, more: Request["args"], limit: number, result?: string) {
    const args = [[OBJECT, javaObjectIds(this.stub.id)] as const, ["J", this.sequence++] as const, ...more];
    const request = { operation, hash: COLLECTOR.hash, args, result };
    try {
      return (await this.client.call(this.collector, request, AbortSignal.timeout(limit))).value;
    } catch {
      // The next call finds out whether the object is still there, and tells its caller.
      return null;
    }
  }
}
