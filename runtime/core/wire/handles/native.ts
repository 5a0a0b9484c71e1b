import { clearImmediate, setImmediate } from "node:timers";
import { settleWith, type Invocation } from "../calls/invocation.js";
import { MethodTable, noSuchOperation } from "../calls/operations.js";
import { CALL, markOf, type Marked } from "../codec/by-reference.js";
import { copyValue } from "../codec/copy.js";
import { claim, sourceOf, type Source } from "../codec/stream-source.js";
import { Exportable } from "./exportable.js";
import { Outflow } from "./outflow.js";

/** What serves a function, an object or a stream of the thread's own JavaScript. */
export function exportableOf(value: object): Exportable {
  const mark = markOf(value);
  return mark ? new NativeTarget(mark) : new NativeOutflow(claim(value));
}

class NativeTarget extends Exportable {
  private readonly target: object;
  private methods: MethodTable | undefined;

  constructor({ kind, target }: Marked) {
    super(kind);
    this.target = target;
  }

  serve(call: Invocation): void {
    const { target } = this;
    const name = `A handle of ${call.callee.name}`;
    if (this.kind !== "function")
      settleWith(call, (this.methods ??= new MethodTable(name, target)).apply(call));
    else if (call.operation !== CALL) throw noSuchOperation(name, call.operation, [CALL]);
    else settleWith(call, Reflect.apply(target as () => unknown, undefined, call.args));
  }
}

class NativeOutflow extends Outflow {
  private opened: Source | undefined;
  private readonly meter = { size: 0 };
  private flushing: NodeJS.Immediate | undefined;

  constructor(private readonly stream: object) {
    super();
    // One that nobody has read may still hold a file or a socket.
    this.isStarted = true;
  }

  private get source(): Source {
    return (this.opened ??= sourceOf(this.stream));
  }

  protected produce(): void {
    void this.run();
  }

  protected close(call: Invocation, isBusy: boolean): void {
    const closing = Promise.resolve(this.source.return?.()).then(() => undefined);
    // A generator cleans up only once it has made its item, which may be never.
    if (isBusy) call.resolve(undefined);
    settleWith(call, closing);
  }

  private async run(): Promise<void> {
    try {
      for (let goesOn = true; goesOn;) {
        let step = this.source.next();
        if ("then" in step) {
          // If the next item takes more than promise jobs, those before it do not wait.
          this.flushing ??= setImmediate(() => {
            this.flushing = undefined;
            this.flush();
          });
          step = await step;
        }
        if (step.done) this.finish();
        goesOn = !step.done && this.copy(step.value);
      }
    } catch (error) {
      this.fail(error, true);
    } finally {
      clearImmediate(this.flushing);
      this.flushing = undefined;
    }
  }

  /** At once, since a producer may yield one object again and again with other content. */
  private copy(item: unknown): boolean {
    const { meter } = this;
    meter.size = 0;
    let copy: unknown;
    try {
      copy = copyValue(item, "item", this.limits, true, meter, (passed) => passed);
    } catch (refusal) {
      this.fail(refusal, false);
      return false;
    }
    return this.add(copy, meter.size);
  }
}
