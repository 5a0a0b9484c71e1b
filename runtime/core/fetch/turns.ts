interface Waiter {
  readonly size: number;
  readonly admit: () => void;
}

/** Lets in a bounded number of holders, in the order of asking. None is let in while those inside hold over `mostSize`. */
export class Turns {
  private count = 0;
  private size = 0;
  private readonly waiting = new Set<Waiter>();

  constructor(
    private readonly mostCount: number,
    private readonly mostSize = Infinity,
  ) {}

  /** Gives the function that ends the turn. Rejects if the signal aborts first. */
  take(signal: AbortSignal, size = 0): Promise<() => void> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const giveUp = () => {
        this.waiting.delete(waiter);
        reject(signal.reason as Error);
      };
      const admit = () => {
        signal.removeEventListener("abort", giveUp);
        resolve(this.ender(size));
      };
      const waiter = { size, admit };
      signal.addEventListener("abort", giveUp);
      this.waiting.add(waiter);
      this.admitNext();
    });
  }

  private ender(size: number): () => void {
    let isOver = false;
    return () => {
      if (isOver) return;
      isOver = true;
      this.count--;
      this.size -= size;
      this.admitNext();
    };
  }

  private admitNext(): void {
    for (const waiter of this.waiting) {
      if (this.count >= this.mostCount || this.size > this.mostSize) return;
      this.waiting.delete(waiter);
      this.count++;
      this.size += waiter.size;
      waiter.admit();
    }
  }
}
