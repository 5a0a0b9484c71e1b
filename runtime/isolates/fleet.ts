import type { LogEntry } from "../wire/calls/peer.js";
import { HostThread } from "./host-thread.js";
import { Isolate } from "./isolate.js";
import { Links } from "./links.js";
import { ThreadLauncher, type ThreadProfile } from "./thread-launcher.js";
import { Watchdog } from "./watchdog.js";

/** All the threads of one domain. */
export class Fleet {
  readonly host: HostThread;
  readonly links = new Links();
  private readonly watchdog = new Watchdog();
  private readonly isolates = new Set<Isolate>();
  private lastThread = 0;
  private lastComponent = 0;

  constructor(private readonly log: (entry: LogEntry) => void) {
    this.host = new HostThread(log);
  }

  /** Ids are never used again, so that a late call cannot reach a newcomer. */
  newComponentId(): number {
    return ++this.lastComponent;
  }

  acquire(profile: ThreadProfile): Isolate {
    const isolate = new Isolate(
      ++this.lastThread,
      profile,
      new ThreadLauncher(profile),
      this.links,
      this.log,
    );
    this.isolates.add(isolate);
    this.links.connect(isolate, this.host);
    this.watchdog.watch(isolate);
    return isolate;
  }

  async release(isolate: Isolate): Promise<void> {
    if (!this.isolates.delete(isolate)) return;
    this.watchdog.release(isolate);
    await isolate.close();
  }

  async close(): Promise<void> {
    await Promise.all([...this.isolates].map((isolate) => this.release(isolate)));
    this.host.close();
  }
}
