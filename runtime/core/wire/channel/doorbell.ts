const STATE = 0;
const AWAKE = 0;
const ASLEEP = 1;
const RUNG = 2;

/** The one word that a thread sleeps on, however many channels it reads. */
export class Doorbell {
  private readonly words: Int32Array;

  constructor(readonly buffer = new SharedArrayBuffer(64)) {
    this.words = new Int32Array(buffer);
  }

  /** Costs one load unless the owner sleeps, and wakes it once however many messages follow. */
  ring(): void {
    if (Atomics.load(this.words, STATE) !== ASLEEP) return;
    if (Atomics.compareExchange(this.words, STATE, ASLEEP, RUNG) === ASLEEP)
      Atomics.notify(this.words, STATE);
  }

  get isAsleep(): boolean {
    return Atomics.load(this.words, STATE) === ASLEEP;
  }

  /** The owner must look for work once more after this, or it could sleep through a message. */
  prepareToSleep(): void {
    Atomics.store(this.words, STATE, ASLEEP);
  }

  markAwake(): void {
    Atomics.store(this.words, STATE, AWAKE);
  }

  sleep(ms: number): void {
    Atomics.wait(this.words, STATE, ASLEEP, ms);
  }

  /** Undefined if the bell has rung already. The promise does not keep Node alive. */
  sleepAsync(): Promise<unknown> | undefined {
    const wait = Atomics.waitAsync(this.words, STATE, ASLEEP);
    return wait.async ? wait.value : undefined;
  }

  releaseSleepers(): void {
    Atomics.notify(this.words, STATE);
  }
}
