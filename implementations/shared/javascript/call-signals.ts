import { resumeCall } from "../../../runtime/internal/engines.js";
import type { Call, Environment } from "../../../runtime/spi.js";

const LEAST_KEPT = 16;

/** Tells a guest when the signals that it has asked for abort. */
export class CallSignals {
  /** The guest's task for each call. It gets no second one. */
  private readonly tasks = new Map<Call, number>();
  private readonly watched = new WeakSet<Call>();
  private pruneAt = LEAST_KEPT;

  constructor(
    private readonly environment: Environment,
    private readonly resume: (task: number, call: Call, reason: unknown) => void,
  ) {}

  /** Gives the tasks that the guest may now forget. Without `call`, that is over. */
  watch(task: number, call: Call | undefined): number[] {
    if (call === undefined || this.watched.has(call)) return [task];
    const { environment, tasks } = this;
    const over = tasks.size >= this.pruneAt ? this.prune() : [];
    this.watched.add(call);
    tasks.set(call, task);
    call.signal.addEventListener("abort", () => {
      if (!environment.isAborted)
        resumeCall(environment, call, () => this.resume(task, call, call.signal.reason));
    });
    return over;
  }

  private prune(): number[] {
    const over = [...this.tasks].filter(([call]) => call.isSettled && !call.signal.aborted);
    for (const [call] of this.tasks) if (call.isSettled) this.tasks.delete(call);
    this.pruneAt = LEAST_KEPT + this.tasks.size * 2;
    return over.map(([, task]) => task);
  }
}
