import { failure, isFailure } from "../../errors/exceptions.js";
import type { Limits } from "../../limits/limits.js";
import { now } from "../channel/clock.js";
import { copyArguments, copyValue } from "../codec/copy.js";
import type { MessageLimits } from "../codec/values.js";
import type { Control } from "./call-kind.js";
import type { ChainContexts } from "./chain-contexts.js";
import type { Exchange } from "./exchange.js";
import type { CallHeaders } from "./headers.js";
import { handToCallee, Invocation, type ChainPosition } from "./invocation.js";
import { PendingCall, type CallOrigin } from "./pending-call.js";
import type { ReplyAccount } from "./reply-account.js";
import { overloaded, type Route, type RouteSpec } from "./route.js";
import type { Switchboard } from "./switchboard.js";
import { WireStats } from "./wire-stats.js";

export interface WireSpec {
  readonly target: RouteSpec;
  /** Empty when none is named. */
  readonly service: string;
  readonly stats: SharedArrayBuffer;
  readonly exchange?: Exchange | undefined;
}

/** Whoever holds a wire: a component, or the host. */
export interface Caller {
  readonly limits: Limits;
  readonly wantsExactValues: boolean;
  /** Whether it is trusted code outside any sandbox, which may pass values by reference. */
  readonly sharesValues?: boolean;
  /** Whether it passes on calls from elsewhere, so that the async context in which it does so is not theirs. */
  readonly relays?: boolean;
  /** Present if the replies that it has not read are bounded. */
  readonly replies?: ReplyAccount | undefined;
  /** Where a call made now stands in its chain. Throws if this caller may make none. */
  nextPosition(isOneWay: boolean): ChainPosition;
}

export type Receiver = (outcome: unknown) => void;

/** A caller's handle on one service. */
export class Wire implements CallOrigin {
  readonly route: Route;
  readonly limits: MessageLimits;
  readonly wantsExactValues: boolean;
  readonly stats: WireStats;
  inFlight = 0;
  readonly replies: ReplyAccount | undefined;
  readonly contexts: ChainContexts | undefined;
  readonly service: string;
  private readonly maxDepth: number;

  /** With `sharesEventLoop`, a long run of calls within this thread pauses for timers and I/O. */
  constructor(
    private readonly board: Switchboard,
    spec: WireSpec,
    private readonly caller: Caller,
    private readonly sharesEventLoop: boolean,
  ) {
    this.route = board.routes.to(spec.target);
    this.service = spec.service;
    this.contexts = board.contexts;
    this.replies = caller.replies;
    this.stats = new WireStats(spec.stats);
    this.wantsExactValues = caller.wantsExactValues;
    const lower = (name: "messageSize" | "messageNesting" | "chainDepth") =>
      Math.min(caller.limits[name], spec.target.limits[name]);
    this.limits = { messageSize: lower("messageSize"), messageNesting: lower("messageNesting") };
    this.maxDepth = lower("chainDepth");
  }

  get thread(): number {
    return this.board.thread;
  }

  /** Copies the arguments at once, and calls exactly one receiver, possibly before it returns. Only a one-way call has `onRefusal`. */
  send(
    operation: string | Control,
    args: unknown[],
    onValue: Receiver,
    onError: Receiver,
    headers?: CallHeaders,
    onRefusal?: Receiver,
  ): PendingCall {
    const { route, board } = this;
    const call = new PendingCall(this, route.choose(headers), operation, now(), onValue, onError);
    try {
      const position = this.caller.nextPosition(onRefusal !== undefined);
      if (position.depth >= this.maxDepth) throw this.tooDeep(call.operation);
      if (route.inFlight > route.limits.waitingCalls) throw overloaded(route);
      if (call.replica.thread === board.thread) {
        this.sendLocally(call, args, position, headers, onRefusal !== undefined);
      } else {
        const peer = board.peers.get(call.replica.thread);
        if (peer === undefined) throw this.removed();
        peer.call(call, this.service, args, position, headers);
        board.watchDeadlines();
        board.isRelaying = headers?.isFromOutside === true;
        board.pump.kick();
      }
      // Only now, since a call that is answered at once never leaves its caller's context.
      if (this.contexts?.isNeeded && !call.isSettled)
        call.heldContext = this.contexts.hold(position.chain, this.caller.relays === true);
    } catch (error) {
      if (isFailure(error) && error.component === undefined) Object.assign(error, { component: route.name });
      call.refuse(error, onRefusal);
    }
    return call;
  }

  deliver(call: PendingCall, receive: Receiver, outcome: unknown, at: number): void {
    const { pump } = this.board;
    if (call.isLocal && this.sharesEventLoop && pump.isSliceOver(at))
      pump.afterEventLoop(() => receive(outcome));
    else receive(outcome);
  }

  private sendLocally(
    call: PendingCall,
    args: unknown[],
    { chain, depth, horizon = 0 }: ChainPosition,
    headers: CallHeaders | undefined,
    isOneWay: boolean,
  ): void {
    const callee = this.board.callee(this.route.id);
    if (callee === undefined) throw this.removed();
    call.isLocal = true;
    const { byReference } = callee;
    // The caller of a one-way operation goes on at once, and may change what it passed.
    if (byReference !== undefined && !isOneWay && this.caller.sharesValues)
      call.isByReference = byReference === "all" || byReference.includes(call.operation);
    const copies = call.isByReference
      ? args
      : copyArguments(args, this.limits, callee.wantsExactValues, call);
    const invocation = new Invocation(
      callee,
      call,
      0,
      call.kind,
      this.service,
      call.operation,
      copies,
      chain,
      depth,
      call.sentAt,
    );
    invocation.horizon = horizon;
    if (headers) invocation.headers = copyValue(headers, "headers", this.limits, false) as CallHeaders;
    if (this.caller.relays && this.contexts) this.contexts.run(chain, handToCallee, invocation);
    else callee.accept(invocation);
  }

  private removed(): Error {
    return failure("CLOSED", `${this.route.name} has been closed or removed.`);
  }

  private tooDeep(operation: string): Error {
    return failure(
      "LIMIT_EXCEEDED",
      `The chain of calls that led to ${this.route.name}.${operation} is deeper than ${this.maxDepth}. ` +
        "Look for components that call each other without end, or raise limits.chainDepth.",
    );
  }
}
