import { Fifo } from "../wire/channel/fifo.js";
import type { Link } from "./link.js";

/** The server is asked to confirm after this many bytes. */
const STEP = 32 * 1024;
const LEAST_WINDOW = 2 * STEP;
const LARGEST_WINDOW = 64 * STEP;
/** How long published bytes should take to reach the server, at most. */
const TARGET_MS = 400;

/**
 * Publishes in order, and no faster than the server takes it. The backlog then stays here, where a call
 * can still be withdrawn, and not in the socket, where it would hold up the node's pulses.
 */
export class Outbox {
  /** Each publishes, and gives how many bytes. */
  private readonly waiting = new Fifo<() => number>();
  private window = 2 * LEAST_WINDOW;
  private unconfirmed = 0;
  private unasked = 0;
  private isPaused = false;

  constructor(private readonly link: Link) {}

  post(publish: () => number): void {
    if (this.waiting.size === 0 && this.isOpen) this.count(publish());
    else this.waiting.push(publish);
  }

  /** As the link's `flush`, for all that has been posted. */
  flush(): Promise<void> {
    return new Promise((resolve, reject) =>
      this.post(() => {
        this.link.flush().then(resolve, reject);
        return 0;
      }),
    );
  }

  setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    this.advance();
  }

  private get isOpen(): boolean {
    return !this.isPaused && this.unconfirmed < this.window;
  }

  private advance(): void {
    while (this.isOpen && this.waiting.size > 0) this.count(this.waiting.shift()?.() ?? 0);
  }

  private count(size: number): void {
    this.unconfirmed += size;
    this.unasked += size;
    if (this.unasked < STEP) return;
    const asked = this.unasked;
    const askedAt = performance.now();
    this.unasked = 0;
    const release = () => {
      this.unconfirmed -= asked;
      if (performance.now() - askedAt > TARGET_MS) this.window = Math.max(this.window / 2, LEAST_WINDOW);
      else if (this.waiting.size > 0) this.window = Math.min(this.window + STEP, LARGEST_WINDOW);
      this.advance();
    };
    this.link.flush().then(release, release);
  }
}
