import {
  Exportable,
  handleOf,
  handleTargetOf,
  isHandleKind,
  Outflow,
  type HandleKind,
} from "../../../runtime/internal/engines.js";
import {
  failure,
  isFailure,
  type Call,
  type Environment,
  type MessageLimits,
  type Target,
} from "../../../runtime/spi.js";

/** A guest names a handle that it holds by a number from here on, wherever it could name a reference's target. */
const FIRST_HANDLE = 2 ** 20;
const LAST_HANDLE = 2 ** 30;
const MOST_FREED = 2 ** 20;
const LEAST_OFFERS = 1024;

/** How a language serves what its guest has given out. The guest has numbered each. All three enter the guest. */
export interface GuestExports {
  /** Whether a stream that was never read is closed too, since it may hold something already. */
  readonly closesUnread?: boolean;
  /** Settles the call as it would an operation's. A function's one operation is CALL. */
  invoke(id: number, call: Call): void;
  /** Has the guest give items to `emit` until that says to stop, or else to `finish` or `fail`. It does not settle the call. */
  produce(id: number, call: Call): void;
  /** Runs the producer's clean-up, and settles the call. With `isBusy`, the producer is in the middle of an await. */
  close(id: number, call: Call, isBusy: boolean): void;
}

/** What a guest is told of a handle. */
export interface HeldHandle {
  readonly id: number;
  readonly kind: HandleKind;
  /** Of the component that it leads to. */
  readonly name: string;
}

class GuestTarget extends Exportable {
  constructor(
    kind: HandleKind,
    readonly serve: (call: Call) => void,
    override readonly free: () => void,
  ) {
    super(kind);
  }
}

class GuestStream extends Outflow {
  constructor(
    protected readonly produce: (call: Call) => void,
    protected readonly close: (call: Call, isBusy: boolean) => void,
    override readonly free: () => void,
    closesUnread = false,
  ) {
    super();
    this.isStarted = closesUnread;
  }
}

/** The handles and streams of one sandbox. Its numbers mean nothing to any other, so it can forge none. */
export class GuestHandles {
  /** The language sets it before its guest runs. */
  exports: GuestExports | undefined;
  private readonly held = new Map<number, object>();
  private readonly streams = new Map<number, GuestStream>();
  private readonly freed: number[] = [];
  /** The latest. One is never given out if its message is refused. */
  private readonly offers: Exportable[] = [];
  private readonly numbers = new WeakMap<object, HeldHandle>();
  private lastId = FIRST_HANDLE;

  constructor(private readonly environment: Environment) {}

  get heldCount(): number {
    return this.held.size;
  }

  get hasFreed(): boolean {
    return this.freed.length > 0;
  }

  /** For a language's writer, at each function or object that it does not know. Undefined unless it is a handle. */
  admit(value: unknown): HeldHandle | undefined {
    const handle = handleOf(value);
    if (handle === undefined) return undefined;
    // A writer may look at a value twice.
    const known = this.numbers.get(handle);
    if (known) return known;
    do this.lastId = this.lastId < LAST_HANDLE ? this.lastId + 1 : FIRST_HANDLE;
    while (this.held.has(this.lastId));
    const held = { id: this.lastId, kind: handle.address.kind, name: handle.address.name };
    this.numbers.set(handle, held);
    this.held.set(held.id, value as object);
    handle.onRelease = () => this.held.delete(held.id);
    return held;
  }

  /** For a language's reader: what stands in a message for a handle that the guest passes on. Throws CLOSED. */
  passOn(id: unknown): object {
    const value = this.held.get(id as number);
    if (value === undefined) throw failure("CLOSED", "This handle or stream has been released or passed on.");
    return value;
  }

  /** For a language's reader: what stands in a message for something of the guest's own. Throws BAD_VALUE. */
  offer(kind: unknown, id: unknown): object {
    const { exports } = this;
    if (exports === undefined || !isHandleKind(kind) || typeof id !== "number")
      throw failure("BAD_VALUE", "The value is not one that can be passed by reference.");
    const free = () => {
      this.streams.delete(id);
      // A guest that is never told keeps more in its own memory, and that is all.
      if (this.freed.length < MOST_FREED) this.freed.push(id);
    };
    const offered = kind === "stream" ? this.streamOf(exports, id, free) : targetOf(kind, exports, id, free);
    const { handles: most } = this.environment.limits;
    // No message holds more than the limit, so the older half will never be given out now.
    if (this.offers.push(offered) >= 2 * most + LEAST_OFFERS)
      for (const old of this.offers.splice(0, most + LEAST_OFFERS / 2))
        if (old.withdraw === undefined) old.free();
    return offered;
  }

  /** The guest has released or dropped it. */
  release(id: unknown): void {
    handleOf(this.held.get(id as number))?.release();
  }

  /** The guest's own that it may now forget. Tell it when it is next entered: it is owed no time of its own for this. */
  takeFreed(): number[] | undefined {
    return this.freed.length === 0 ? undefined : this.freed.splice(0);
  }

  /** How many items a guest may make before it hands them over together. */
  roomOf(id: unknown): number {
    return this.streams.get(id as number)?.room ?? 0;
  }

  /**
   * `copy` reads the item out of the guest within the limits, or throws a refusal. Gives whether to make another.
   * With `isMidway`, the guest has already gone on past this item.
   */
  emit(
    id: unknown,
    copy: (limits: MessageLimits) => readonly [item: unknown, size: number],
    isMidway = false,
  ): boolean {
    const stream = this.streams.get(id as number);
    if (stream === undefined) return false;
    let copied;
    try {
      copied = copy(stream.limits);
    } catch (refusal) {
      if (!isFailure(refusal)) throw refusal;
      stream.fail(refusal, false);
      return false;
    }
    return stream.add(copied[0], copied[1], isMidway);
  }

  finish(id: unknown): void {
    this.streams.get(id as number)?.finish();
  }

  /** The producer has thrown. */
  fail(id: unknown, error: unknown): void {
    this.streams.get(id as number)?.fail(error, true);
  }

  /**
   * Undefined unless `id` is a handle's. A function takes CALL. A stream takes PULL, with no arguments, which
   * gives `[isLast, ...items]`; and END, which waits for the producer's clean-up. Release it after either has ended it.
   */
  targetOf(id: unknown): Pick<Target, "callSync" | "send"> | undefined {
    if (typeof id !== "number" || id < FIRST_HANDLE) return undefined;
    return handleTargetOf(this.environment, handleOf(this.held.get(id)));
  }

  private streamOf(exports: GuestExports, id: number, free: () => void): GuestStream {
    const produce = (call: Call) => {
      this.streams.set(id, stream);
      exports.produce(id, call);
    };
    const close = (call: Call, isBusy: boolean) => exports.close(id, call, isBusy);
    const stream = new GuestStream(produce, close, free, exports.closesUnread);
    return stream;
  }
}

const targetOf = (kind: HandleKind, exports: GuestExports, id: number, free: () => void) =>
  new GuestTarget(kind, (call) => exports.invoke(id, call), free);
