const NOTICES = 0;
const BEAT = 16;
const COMPONENT = 17;
const DEADLINE = 9;
const HEAP = 10;

/** What a thread shows the watchdog, which must judge it precisely when it no longer answers. */
export class ThreadStatus {
  private readonly words: Int32Array;
  private readonly floats: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(128)) {
    this.words = new Int32Array(buffer);
    this.floats = new Float64Array(buffer);
  }

  /** How many notices the host has posted. A plain read: the atomic reads of bell and rings order it. */
  get notices(): number {
    return this.words[NOTICES] as number;
  }

  countNotice(): void {
    Atomics.add(this.words, NOTICES, 1);
  }

  get beats(): number {
    return this.words[BEAT] as number;
  }

  beat(): void {
    (this.words[BEAT] as number)++;
  }

  /** The component whose code is on the stack, or 0. */
  get component(): number {
    return this.words[COMPONENT] as number;
  }

  /** When that code must have returned, or 0. */
  get deadline(): number {
    return this.floats[DEADLINE] as number;
  }

  setRunning(component: number, deadline: number): void {
    this.floats[DEADLINE] = deadline;
    this.words[COMPONENT] = component;
  }

  get heap(): number {
    return this.floats[HEAP] as number;
  }

  set heap(bytes: number) {
    this.floats[HEAP] = bytes;
  }
}
