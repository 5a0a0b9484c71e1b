import { failure } from "../../errors/exceptions.js";
import type { HandleCall } from "../calls/call-kind.js";
import { errorOf, leaveScope, type CallScope, type Ending, type Member } from "../calls/call-scope.js";
import type { CallHeaders } from "../calls/headers.js";
import type { HandleAddress } from "../calls/passage.js";
import type { Port } from "../calls/port.js";
import { withTerms, type Terms } from "../calls/terms.js";
import { PASSAGE } from "../codec/passables.js";
import type { MessageLimits } from "../codec/values.js";

/** The component that has taken a handle. */
export interface Holder {
  readonly limits: MessageLimits;
  portTo(address: HandleAddress): Port;
  forget(handle: Handle): void;
}

/** Changes or refuses what passes through a handle, as a contract does. */
export interface HandleFilter {
  args(operation: string, args: unknown[]): unknown[];
  result(operation: string, result: unknown): unknown;
}

export type FilterFactory = (
  terms: Terms,
  handle: Handle,
  wire: { readonly limits: MessageLimits; readonly wantsExactValues: boolean },
) => HandleFilter;

/** Makes one call, as the proxy that gave a stream would. */
export type Guard = (call: () => Promise<unknown>) => Promise<unknown>;

export function handleOf(value: unknown): Handle | undefined {
  const isObject = typeof value === "function" || (typeof value === "object" && value !== null);
  const found = isObject ? (value as { [PASSAGE]?: unknown })[PASSAGE] : undefined;
  return found instanceof Handle ? found : undefined;
}

/** One hold on something that a component has given out. It never refers to the value that code sees, so that can be collected. */
export class Handle implements Member {
  scope: CallScope | undefined = undefined;
  previous: Member | undefined = undefined;
  next: Member | undefined = undefined;
  holder: Holder | undefined = undefined;
  guard: Guard | undefined = undefined;
  onRelease: (() => void) | undefined = undefined;
  /** The first is nearest to its owner. They go with it when it is passed on. */
  terms: readonly Terms[];
  /** Why it can no longer be used. */
  closure: Ending | "released" | "passed on" | undefined = undefined;
  private calls = 0;
  /** One for each of its terms, made when it is called. */
  private readonly filters: HandleFilter[] = [];

  /** `letGo` takes its count off. */
  constructor(
    readonly address: HandleAddress,
    private readonly letGo: (handle: Handle) => void,
    private readonly filterOf: FilterFactory,
  ) {
    this.terms = address.terms ?? [];
  }

  agree(terms: Terms): void {
    this.terms = withTerms(this.terms, terms);
  }

  /** Throws if it can no longer be used. */
  check(): Holder {
    const { closure, holder } = this;
    if (typeof closure === "object") throw errorOf(closure);
    if (closure === undefined && holder) return holder;
    const what = this.address.kind === "stream" ? "stream" : "handle";
    throw failure("CLOSED", `This ${what} from ${this.address.name} has been ${closure ?? "released"}.`);
  }

  /** Gives what to send, and where. Unless it throws, call `complete` once the call is over. */
  begin(operation: string, given: unknown[]): [port: Port, call: HandleCall, args: unknown[]] {
    const port = this.check().portTo(this.address);
    const { filters, terms } = this;
    while (filters.length < terms.length)
      filters.push(this.filterOf(terms[filters.length] as Terms, this, port.wire));
    const args = filters.reduceRight((list, filter) => filter.args(operation, list), given);
    this.calls++;
    return [port, { kind: "handle", address: this.address, operation }, args];
  }

  /** A release waits for the calls before it, or it could overtake them. */
  complete(): void {
    if (--this.calls === 0 && this.closure !== undefined) this.letGo(this);
  }

  filtered(operation: string, result: unknown): unknown {
    return this.filters.reduce((value, filter) => filter.result(operation, value), result);
  }

  /** For code that is not in a sandbox. */
  async call(operation: string, given: unknown[], headers?: CallHeaders): Promise<unknown> {
    const [port, call, args] = this.begin(operation, given);
    try {
      return this.filtered(
        operation,
        await (this.guard?.(() => port.call(call, args, headers)) ?? port.call(call, args, headers)),
      );
    } finally {
      this.complete();
    }
  }

  end(ending: Ending): void {
    if (ending.stopsCalls) this.release(ending);
  }

  release(closure: Handle["closure"] = "released"): void {
    if (this.closure !== undefined) return;
    this.closure = closure;
    leaveScope(this);
    this.holder?.forget(this);
    this.onRelease?.();
    if (this.calls === 0) this.letGo(this);
  }
}
