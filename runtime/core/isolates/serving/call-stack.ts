import { AsyncLocalStorage } from "node:async_hooks";
import type { CallScope } from "../../wire/calls/call-scope.js";
import type { Callee, ChainPosition, Invocation } from "../../wire/calls/invocation.js";
import type { ThreadStatus } from "../thread-status.js";

/** Keeps every id a small integer for V8. */
const MOST_CHAINS = 0x1fffffff;

export type Parent = Pick<Invocation, "chain" | "depth" | "isSettled"> &
  Partial<Pick<Invocation, "flags" | "isProducing">> & { readonly scope?: CallScope };

interface Frame {
  invocation: Invocation | undefined;
  componentId: number;
  /** Present while it is blocked in a synchronous call or a sleep. True once it could go on. */
  isDone: (() => boolean) | undefined;
}

/** The calls whose code is on this thread's stack, innermost last. */
export class CallStack {
  top: Invocation | undefined = undefined;
  height = 0;
  /** Follows a call across `await`. It slows every promise of the thread, so only some components use it. */
  readonly tracker = new AsyncLocalStorage<Invocation>();
  private readonly frames: Frame[] = [];
  /** Starts anywhere, so that the ids of different threads and machines all but never meet. */
  private chainCount = Math.floor(Math.random() * MOST_CHAINS);

  constructor(
    private readonly status: ThreadStatus,
    private readonly isHost: boolean,
  ) {}

  /** The component that the event loop last entered. */
  get lastComponentId(): number {
    return this.frames[0]?.componentId ?? 0;
  }

  /** Whether the top frame is blocked, so that other work may run on top. */
  get isWaiting(): boolean {
    return this.height > 0 && (this.frames[this.height - 1] as Frame).isDone?.() === false;
  }

  /** Marks the top frame as blocked until `isDone` or, without that, as running. */
  waitUntil(isDone: (() => boolean) | undefined): void {
    (this.frames[this.height - 1] as Frame).isDone = isDone;
  }

  /** The calls below the top, outermost first. One `isBuried` if it could go on, but for those above it. */
  covered(): { invocation: Invocation; isBuried: boolean }[] {
    return this.frames.slice(0, this.height - 1).map(({ invocation, isDone }) => ({
      invocation: invocation as Invocation,
      isBuried: isDone?.() === true,
    }));
  }

  push(invocation: Invocation, componentId: number): void {
    const frame = (this.frames[this.height++] ??= { invocation, componentId, isDone: undefined });
    frame.invocation = this.top = invocation;
    frame.componentId = componentId;
    frame.isDone = undefined;
    this.status.setRunning(componentId, invocation.deadline);
  }

  pop(): void {
    (this.frames[--this.height] as Frame).invocation = undefined;
    if (this.height === 0) {
      this.top = undefined;
      this.status.setRunning(0, 0);
    } else {
      this.top = (this.frames[this.height - 1] as Frame).invocation;
      this.publish();
    }
  }

  /** Shows the watchdog the top call's deadline, after it has changed. */
  publish(): void {
    const { componentId, invocation } = this.frames[this.height - 1] as Frame;
    this.status.setRunning(componentId, invocation?.deadline ?? 0);
  }

  holdsChain(chain: number): boolean {
    return this.frames.some(({ invocation }) => invocation?.chain === chain);
  }

  /** The call for which `callee` is running now; any component's, if none is given. */
  current(callee?: Callee): Invocation | undefined {
    const invocation = this.top ?? this.tracker.getStore();
    return callee === undefined || invocation?.callee === callee ? invocation : undefined;
  }

  /** Only the host's are odd, so that no other chain is ever taken for one of its requests. */
  newChain(): number {
    this.chainCount = (this.chainCount % MOST_CHAINS) + 1;
    return this.chainCount * 2 + (this.isHost ? 1 : 0);
  }

  /** The position of a call that `parent` makes. Work that outlives its call starts a chain of its own. */
  positionAfter(parent: Parent | undefined, firstDepth: number): ChainPosition {
    if (parent === undefined || (parent.isSettled && !parent.isProducing))
      return { chain: this.newChain(), depth: firstDepth, flags: 0, parent: undefined };
    const scoped = "scope" in parent ? (parent as ChainPosition["parent"]) : undefined;
    return { chain: parent.chain, depth: parent.depth + 1, flags: parent.flags ?? 0, parent: scoped };
  }
}
