import { failure } from "../errors/exceptions.js";
import type { OutgoingCall } from "../extensions/binding-parts.js";
import { LONGEST_TIMER_MS } from "../limits/limits.js";
import { errorOf, memberOf, type Ending } from "../wire/calls/call-scope.js";
import type { CallHeaders } from "../wire/calls/headers.js";
import type { Invocation } from "../wire/calls/invocation.js";
import { now } from "../wire/channel/clock.js";

/** Most bindings never ask for the signal, so its timer is made on demand. */
class Departure implements OutgoingCall {
  readonly operation: string;
  readonly args: unknown[];
  #controller: AbortController | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isOver = false;

  constructor(
    readonly invocation: Invocation,
    readonly headers: CallHeaders | undefined,
  ) {
    this.operation = invocation.operation;
    this.args = invocation.args;
  }

  get timeLeft(): number {
    return Math.max(this.invocation.deadline - now(), 0);
  }

  get signal(): AbortSignal {
    const controller = (this.#controller ??= new AbortController());
    const expire = () => controller.abort(failure("TIMEOUT", `${this.operation} ran past its deadline.`));
    const cancel = (ending: Ending) => ending.stopsCalls && controller.abort(errorOf(ending));
    if (this.#timer === undefined && !this.#isOver) this.invocation.scope.add(memberOf(cancel));
    if (!this.#isOver) this.#timer ??= setTimeout(expire, Math.min(this.timeLeft, LONGEST_TIMER_MS)).unref();
    return controller.signal;
  }

  end(reason?: Error): void {
    this.#isOver = true;
    clearTimeout(this.#timer);
    if (reason) (this.#controller ??= new AbortController()).abort(reason);
  }
}

/** Where calls leave the domain by a binding: a reference's calls, or a service's callbacks. */
export class Exit {
  /** Undefined while the binding is not running. */
  send: ((call: OutgoingCall) => unknown) | undefined;
  private readonly inFlight = new Map<number, Departure>();
  private lastId = 0;

  /** A binding that `isDynamic` can carry any name, and so gets the end of a conversation too, under its label. */
  constructor(
    readonly name: string,
    readonly isDynamic: boolean,
  ) {}

  readonly handle = (invocation: Invocation): void => {
    const { send } = this;
    if (send === undefined) throw failure("UNREACHABLE", `The binding to ${this.name} is not running.`);
    const id = ++this.lastId;
    const { headers } = invocation;
    const call = new Departure(
      invocation,
      headers?.callback ? { ...headers, callback: { ...headers.callback, call: id } } : headers,
    );
    this.inFlight.set(id, call);
    void new Promise((resolve) => resolve(send(call)))
      .then(
        (value) => invocation.resolve(value),
        (error: unknown) => invocation.reject(error),
      )
      .finally(() => {
        this.inFlight.delete(id);
        call.end();
      });
  };

  /** The call that a callback answers, while it is out. Its caller may be blocked on it, and serves only its own chain. */
  callOf(id: unknown): Invocation | undefined {
    return this.inFlight.get(id as number)?.invocation;
  }

  close(): void {
    this.send = undefined;
    for (const call of this.inFlight.values()) call.end(failure("CLOSED", `${this.name} has been closed.`));
    this.inFlight.clear();
  }
}
