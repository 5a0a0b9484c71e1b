import { clearTimeout, setTimeout } from "node:timers";
import { inEmptyContext } from "../util/empty-context.js";
import type { LogEntry } from "../wire/calls/log-entry.js";
import type { RouteSpec } from "../wire/calls/route.js";
import { HostThread, type Site } from "./host-thread.js";
import { Isolate } from "./isolate.js";
import { SANDBOX_THREAD, type ThreadProfile } from "./launcher.js";
import { Links } from "./links.js";
import { ProcessLauncher } from "./process/process-launcher.js";
import { ThreadLauncher } from "./thread-launcher.js";
import { Watchdog } from "./watchdog.js";

const SPARE_LIFETIME_MS = 30_000;

/** A running component. */
export interface Placed {
  readonly route: RouteSpec;
  /** One for each of the route's replicas. */
  readonly sites: readonly Site[];
}

/** All the threads of one domain. */
export class Fleet {
  readonly host: HostThread;
  readonly links = new Links();
  /** Where workers report their spans, if calls are traced. */
  spanCollector: RouteSpec | undefined;
  private readonly watchdog = new Watchdog();
  /** How many deployments hold each. */
  private readonly holders = new Map<Isolate, number>();
  private readonly pools = new Map<string, Isolate>();
  private spare: { readonly isolate: Isolate; readonly expiry: NodeJS.Timeout } | undefined;
  private lastThread = 0;
  private lastComponent = 0;

  constructor(private readonly onLog: (entry: LogEntry) => void) {
    this.host = new HostThread(onLog);
    this.host.server.board.desk.connect = (from, to) => {
      const [near, far] = [from, to].map((thread) =>
        [...this.holders.keys()].find((each) => each.thread === thread),
      );
      if (near) this.links.introduce(near, to, far);
    };
  }

  /** For the runtime's own words, which belong to no request. */
  readonly log = (entry: LogEntry): void => inEmptyContext(() => this.onLog(entry));

  /** Ids are never used again, so that a late call cannot reach a newcomer. */
  newComponentId(): number {
    return ++this.lastComponent;
  }

  /** Gives a thread that has run no user code, or the one that those who named `pool` share. */
  acquire(profile: ThreadProfile, pool?: string): Isolate {
    const pooled = pool === undefined ? undefined : this.pools.get(pool);
    if (pooled) return this.share(pooled);
    const isolate =
      (profile.holdsSandboxes && !profile.isInChildProcess ? this.takeSpare() : undefined) ??
      this.create(profile);
    this.watch(isolate);
    if (pool !== undefined) this.pools.set(pool, isolate);
    return isolate;
  }

  /** Holds a thread that another deployment holds too. */
  share(isolate: Isolate): Isolate {
    this.holders.set(isolate, (this.holders.get(isolate) ?? 0) + 1);
    this.watch(isolate);
    return isolate;
  }

  /** Sends all later calls for each `from` to its `to`, at once. Resolves when every earlier one has been answered. */
  async redirect(replacements: readonly { readonly from: Placed; readonly to: Placed }[]): Promise<void> {
    const callers: Site[] = [];
    for (const site of [...this.holders.keys(), this.host]) {
      const neighbours = this.links.neighboursOf(site);
      const reachable = replacements.filter(({ from }) =>
        from.sites.some((old) => old === site || neighbours.has(old)),
      );
      if (reachable.length === 0) continue;
      for (const { to } of reachable) for (const far of to.sites) this.links.connect(site, far);
      site.post({
        kind: "redirect",
        redirects: reachable.map(({ from, to }) => ({ from: from.route.id, to: to.route })),
      });
      callers.push(site);
    }
    await Promise.all(callers.map((site) => site.leaveReplaced()));
  }

  async release(isolate: Isolate): Promise<void> {
    const holders = this.holders.get(isolate) ?? 0;
    if (holders > 1) this.holders.set(isolate, holders - 1);
    else await this.destroy(isolate);
  }

  /** Where one tenant has come, another is likely: keeps a thread ready for a while, with these engines loaded. */
  keepSpare(runners: readonly string[]): void {
    const isolate = this.takeSpare() ?? this.create(SANDBOX_THREAD);
    const expire = () => void this.destroy(this.takeSpare() ?? isolate);
    this.spare = { isolate, expiry: setTimeout(expire, SPARE_LIFETIME_MS).unref() };
    void isolate.warm(runners);
  }

  async close(): Promise<void> {
    this.takeSpare();
    await Promise.all([...this.holders.keys()].map((isolate) => this.destroy(isolate)));
    this.host.close();
  }

  /** A child process has a watchdog of its own. */
  private watch(isolate: Isolate): void {
    if (!isolate.profile.isInChildProcess) inEmptyContext(() => this.watchdog.watch(isolate));
  }

  private takeSpare(): Isolate | undefined {
    const { spare } = this;
    this.spare = undefined;
    clearTimeout(spare?.expiry);
    return spare?.isolate;
  }

  private create(profile: ThreadProfile): Isolate {
    const isolate = inEmptyContext(() => {
      const launcher = profile.isInChildProcess ? new ProcessLauncher(profile) : ThreadLauncher.for(profile);
      return new Isolate(++this.lastThread, profile, launcher, this.links, this.log);
    });
    this.holders.set(isolate, 1);
    this.links.connect(isolate, this.host);
    return isolate;
  }

  private async destroy(isolate: Isolate): Promise<void> {
    if (!this.holders.delete(isolate)) return;
    for (const [name, pooled] of this.pools) if (pooled === isolate) this.pools.delete(name);
    this.watchdog.release(isolate);
    await isolate.close();
  }
}
