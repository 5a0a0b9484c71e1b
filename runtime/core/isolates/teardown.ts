import { setTimeout as delay } from "node:timers/promises";
import { append, cached } from "../util/collections.js";
import type { Fleet, Placed } from "./fleet.js";
import type { Site } from "./host-thread.js";

/** How long a replaced component stays for a stream that nobody reads, unless its timeout is longer. */
const STREAM_PATIENCE_MS = 60_000;
const STREAM_POLL_MS = 100;
/** How long a thread that has been told to drop its calls may take to answer. */
const DISMISSAL_MS = 250;

interface Deferred {
  readonly promise: Promise<void>;
  resolve(): void;
}

function deferred(): Deferred {
  let resolve!: () => void;
  return { promise: new Promise((done) => (resolve = done)), resolve };
}

/** Takes one version's components off their threads. */
export class Teardown {
  /** Whether a component may stay for its open streams, as one that an update has replaced does. */
  mayLinger = false;
  /** The removals that wait for streams. */
  readonly late: Promise<void>[] = [];
  /** Resolves for each thread that is too busy to drop its calls. */
  private readonly stuck = new Map<Site, Deferred>();

  constructor(private readonly fleet: Fleet) {}

  /** Resolves once the component has gone, or is known to be `late`. */
  async remove(component: Placed): Promise<void> {
    if (await this.isStreaming(component)) this.late.push(this.removeAfterStreams(component));
    else await this.removeNow(component);
  }

  /** Fails every call of these components, so that no removal waits for one. */
  dismiss(components: readonly Placed[]): void {
    const bySite = new Map<Site, number[]>();
    for (const { route, sites } of components) for (const site of sites) append(bySite, site, route.id);
    for (const [site, ids] of bySite) {
      site.post({ kind: "dismiss", components: ids });
      const timer = setTimeout(() => this.stuckOf(site).resolve(), DISMISSAL_MS);
      // Any answer shows that it has read the notice.
      void site.isStreaming(0, 0).finally(() => clearTimeout(timer));
    }
  }

  private stuckOf(site: Site): Deferred {
    return cached(this.stuck, site, deferred);
  }

  private onEach<Result>({ sites }: Placed, ask: (site: Site) => Promise<Result>): Promise<unknown[]> {
    return Promise.all(sites.map((site) => Promise.race([ask(site), this.stuckOf(site).promise])));
  }

  private async removeNow(component: Placed): Promise<void> {
    const { id } = component.route;
    await this.onEach(component, (site) => site.remove(id));
    this.fleet.host.server.board.callers?.delete(id);
  }

  private async isStreaming(component: Placed): Promise<boolean> {
    const { id, limits } = component.route;
    const idleMs = Math.max(limits.timeout, STREAM_PATIENCE_MS);
    return (
      this.mayLinger && (await this.onEach(component, (site) => site.isStreaming(id, idleMs))).includes(true)
    );
  }

  private async removeAfterStreams(component: Placed): Promise<void> {
    do await delay(STREAM_POLL_MS);
    while (await this.isStreaming(component));
    await this.removeNow(component);
  }
}
