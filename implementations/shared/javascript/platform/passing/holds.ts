import { CALL, HAND_OVER, passedOn, type Source } from "../../../../../runtime/internal/guest.js";
import { END, Inflow, PASSAGE, PULL } from "../../../../../runtime/internal/guest-streams.js";
import type { HandleNotice, PassingServices } from "./contract.js";

/** The host gives this number to no handle, and so answers it with CLOSED. */
const ENDED = 2 ** 31 - 1;
/** The host puts the component's own in every pull. */
const LIMITS = { messageSize: 0, messageNesting: 0 };
const PROBES = ["then", "toJSON", "asymmetricMatch", "nodeType", "$$typeof"];

/** One handle that the guest holds. Only the value that code sees keeps it alive, and in no cycle, so both go when that is dropped. */
export class Hold {
  closure: "released" | undefined = undefined;
  readonly address: { readonly name: string; readonly limits: typeof LIMITS };
  private pins = 0;

  constructor(
    private readonly notice: HandleNotice,
    private readonly services: PassingServices,
    private readonly letGo: (id: number) => void,
  ) {
    this.address = { name: notice.name, limits: LIMITS };
  }

  get id(): number {
    return this.closure === undefined ? this.notice.id : ENDED;
  }

  call(operation: string, args: unknown[]): Promise<unknown> {
    return this.services.send(this.id, operation, args);
  }

  callSync(operation: string, args: unknown[]): unknown {
    return this.services.host.callSync(this.id, operation, args);
  }

  /** The host checks the rest, at each call. */
  check(): void {
    if (this.closure !== undefined) this.callSync(PULL, []);
  }

  release(): void {
    if (this.closure !== undefined) return;
    this.closure = "released";
    if (this.pins === 0) this.letGo(this.notice.id);
  }

  /** A message that names it has yet to leave. */
  pin(): void {
    this.pins++;
  }

  unpin(): void {
    if (--this.pins === 0 && this.closure !== undefined) this.letGo(this.notice.id);
  }
}

/** A stream, as a synchronous script reads it. */
export class SyncInflow implements IterableIterator<unknown, undefined> {
  readonly #hold: Hold;
  /** As it came, with its flag first. */
  #batch: unknown[] = [];
  #index = 0;
  #isStarted = false;
  #isOver = false;
  #isPassedOn = false;

  constructor(hold: Hold) {
    this.#hold = hold;
  }

  /** Once it has been read from, it has items that its handle no longer leads to. */
  get [PASSAGE](): Hold | undefined {
    return this.#isStarted ? undefined : this.#hold;
  }

  get [Symbol.toStringTag](): string {
    return `Stream from ${this.#hold.address.name}`;
  }

  [Symbol.iterator](): this {
    return this;
  }

  [HAND_OVER](): Source {
    if (this.#isPassedOn) return this;
    this.#isPassedOn = true;
    return { next: () => this.#next(), return: () => this.#return() };
  }

  next(): IteratorResult<unknown, undefined> {
    if (this.#isPassedOn) throw passedOn();
    return this.#next();
  }

  /** Returns once the producer has cleaned up, and throws if that fails. */
  return(): IteratorResult<unknown, undefined> {
    return this.#isPassedOn ? { done: true, value: undefined } : this.#return();
  }

  /** Unlike `return`, it makes a loop that goes on reading fail, unless that has had every item. */
  [Symbol.dispose](): void {
    if (this.#isPassedOn) return;
    if (this.#index < this.#batch.length) this.#isOver = false;
    this.#batch = [];
    this.#hold.release();
  }

  #next(): IteratorResult<unknown, undefined> {
    while (this.#index >= this.#batch.length) {
      if (this.#isOver) return { done: true, value: undefined };
      this.#pull();
    }
    return { done: false, value: this.#batch[this.#index++] };
  }

  #return(): IteratorResult<unknown, undefined> {
    try {
      if (!this.#isOver) this.#hold.callSync(END, []);
    } catch (error) {
      // A producer that has gone, or a reader that was cancelled, has nothing to wait for.
      if (!["CLOSED", "CANCELLED"].includes((error as { code?: string }).code ?? "")) throw error;
    } finally {
      this.#finish();
    }
    return { done: true, value: undefined };
  }

  #finish(): void {
    this.#isOver = true;
    this.#batch = [];
    this.#hold.release();
  }

  #pull(): void {
    let batch: unknown[] | undefined;
    this.#isStarted = true;
    try {
      batch = this.#hold.callSync(PULL, []) as unknown[];
    } finally {
      if (batch?.[0] !== false) this.#finish();
    }
    this.#batch = batch;
    this.#index = 1;
  }
}

// It gets `map`, `toArray` and the other helpers of iterators.
Object.setPrototypeOf(
  SyncInflow.prototype,
  Object.getPrototypeOf(Object.getPrototypeOf([].values())) as object,
);

function itself(this: unknown): unknown {
  return this;
}

/** The value that code sees of a handle. */
export function facadeOf(hold: Hold, { kind, name, isAsync }: HandleNotice): object {
  if (kind === "stream") return isAsync ? new Inflow(hold) : new SyncInflow(hold);
  const method = (operation: string) =>
    isAsync
      ? (...args: unknown[]) => hold.call(operation, args)
      : (...args: unknown[]) => hold.callSync(operation, args);
  const get = (plain: object, key: string | symbol): unknown =>
    typeof key === "symbol" || key in plain || PROBES.includes(key) ? Reflect.get(plain, key) : method(key);
  const facade: unknown =
    kind === "function"
      ? method(CALL)
      : Object.create(new Proxy({ [Symbol.toStringTag]: `Service ${name}` }, { get }));
  return Object.defineProperties(facade as object, {
    [PASSAGE]: { value: hold },
    [Symbol.dispose]: { value: () => hold.release() },
    ...(kind === "service" && { getService: { value: itself } }),
  });
}
