const DOWN_SINCE = 0;
const READY_AT = 1;
const RESTARTS = 2;
const MEMORY = 3;
const EXCUSED_AT = 4;
// Written on every call, so kept off the cache line that every caller reads.
const RUNNING_UNTIL = 16;
const HAS_SERVED = 17;
const RUNNING_CHAIN = 18;
const IS_IN_DEMAND = 19;
const HANDLES = 20;

/** What one instance of a component shows to other threads, even while its own is stuck. */
export class ComponentStatus {
  private readonly cells: Float64Array;

  constructor(readonly buffer: SharedArrayBuffer) {
    this.cells = new Float64Array(buffer);
  }

  static create(): ComponentStatus {
    const status = new ComponentStatus(new SharedArrayBuffer(21 * 8));
    status.cells[READY_AT] = Infinity;
    return status;
  }

  /** A call made while the component starts or restarts is not charged for that wait. */
  deadlineOf(sentAt: number, timeout: number): number {
    const readyAt = this.cells[READY_AT] as number;
    return (sentAt < readyAt && sentAt >= (this.cells[DOWN_SINCE] as number) ? readyAt : sentAt) + timeout;
  }

  get isDown(): boolean {
    return this.cells[READY_AT] === Infinity;
  }

  markDown(at: number): void {
    if (!this.isDown) this.cells[DOWN_SINCE] = at;
    this.cells[READY_AT] = Infinity;
  }

  markReady(at: number): void {
    this.cells[READY_AT] = at;
  }

  /** When one of its calls was last given back time. Until `timeout` after that, its callers leave the deadlines to it. */
  get excusedAt(): number {
    return this.cells[EXCUSED_AT] as number;
  }

  set excusedAt(at: number) {
    this.cells[EXCUSED_AT] = at;
  }

  /** Whether it has been called by trusted code since it last loaded, or is being reloaded. If it is down and this is false, a call loads it. */
  get isInDemand(): boolean {
    return this.cells[IS_IN_DEMAND] === 1;
  }

  set isInDemand(value: boolean) {
    this.cells[IS_IN_DEMAND] = value ? 1 : 0;
  }

  get restarts(): number {
    return this.cells[RESTARTS] as number;
  }

  set restarts(count: number) {
    this.cells[RESTARTS] = count;
  }

  get memory(): number {
    return this.cells[MEMORY] as number;
  }

  set memory(bytes: number) {
    this.cells[MEMORY] = bytes;
  }

  /** The handles and streams that it holds or has given out. */
  get handles(): number {
    return this.cells[HANDLES] as number;
  }

  set handles(count: number) {
    this.cells[HANDLES] = count;
  }

  /** The latest deadline among the calls that have started and not settled; 0 if there are none. */
  get runningUntil(): number {
    return this.cells[RUNNING_UNTIL] as number;
  }

  set runningUntil(deadline: number) {
    this.cells[RUNNING_UNTIL] = deadline;
  }

  /** The chain of those calls, or SEVERAL_CHAINS if more than one has run since there were none. */
  get runningChain(): number {
    return this.cells[RUNNING_CHAIN] as number;
  }

  set runningChain(chain: number) {
    this.cells[RUNNING_CHAIN] = chain;
  }

  /** Whether a call has succeeded since the last restart. */
  get hasServed(): boolean {
    return this.cells[HAS_SERVED] === 1;
  }

  set hasServed(value: boolean) {
    this.cells[HAS_SERVED] = value ? 1 : 0;
  }
}
