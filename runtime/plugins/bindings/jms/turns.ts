import { setTimeout as sleep } from "node:timers/promises";

export interface Turn {
  /** Whether another message of its destination has run at the same time. */
  readonly hadCompany: boolean;
  end(): void;
}

/** Suspects of all destinations take turns too, since their components may share a thread. */
let lastSuspect: Promise<unknown> = Promise.resolve();

/** Lets the messages of one destination run together, but one that is suspected of a crash only alone. */
export class Turns {
  private readonly running = new Set<{ hadCompany: boolean; readonly ended: Promise<void> }>();
  /** Resolves when the suspects that have asked so far have all run. */
  private clear: Promise<unknown> = Promise.resolve();
  private suspects = 0;

  async together(): Promise<Turn> {
    while (this.suspects > 0) await this.clear;
    return this.start();
  }

  /** Other destinations' suspects wait `patience` milliseconds for it at most, since it may be waiting for them. */
  async alone(patience: number): Promise<Turn> {
    this.suspects++;
    const turn = this.clear.then(async () => {
      await Promise.all([...this.running].map(({ ended }) => ended));
      const started = lastSuspect.then(() => this.start());
      lastSuspect = started.then(({ ended }) =>
        Promise.race([ended, sleep(patience, undefined, { ref: false })]),
      );
      return started;
    });
    this.clear = turn.then(({ ended }) => ended).then(() => this.suspects--);
    return turn;
  }

  private start(): Turn & { readonly ended: Promise<void> } {
    let end!: () => void;
    const ended = new Promise<void>((resolve) => {
      end = () => {
        this.running.delete(turn);
        resolve();
      };
    });
    const turn = { hadCompany: this.running.size > 0, ended, end };
    // Of two or more, each is marked already.
    if (this.running.size === 1) for (const other of this.running) other.hadCompany = true;
    this.running.add(turn);
    return turn;
  }
}
