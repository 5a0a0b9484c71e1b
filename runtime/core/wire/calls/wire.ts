import { failure, isFailure } from "../../errors/exceptions.js";
import type { Limits } from "../../limits/limits.js";
import { now } from "../channel/clock.js";
import { copyArguments, copyValue, type Passage } from "../codec/copy.js";
import type { MessageLimits } from "../codec/values.js";
import type { Request } from "./call-kind.js";
import { errorOf } from "./call-scope.js";
import type { ChainContexts } from "./chain-contexts.js";
import type { Exchange } from "./exchange.js";
import type { CallHeaders } from "./headers.js";
import { CHAIN, handToCallee, Invocation, type Callee, type ChainPosition } from "./invocation.js";
import { cannotCarry, partyOf, type Party } from "./passage.js";
import { PendingCall, type CallOrigin } from "./pending-call.js";
import type { ReplyAccount } from "./reply-account.js";
import { endedHandle, overloaded, type Route, type RouteSpec } from "./route.js";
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
  /** The id of its component, if it is one. */
  readonly componentId?: number | undefined;
  /** Without it, no handle or stream passes. */
  readonly handles?: Party | undefined;
  /** Names it in that refusal. */
  readonly source?: string | undefined;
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
  readonly callerId: number;
  private readonly maxDepth: number;
  /** What `passLocally` has just given. */
  private passed: object[] | undefined = undefined;

  /** With `sharesEventLoop`, a long run of calls within this thread pauses for timers and I/O. */
  constructor(
    private readonly board: Switchboard,
    spec: WireSpec,
    private readonly caller: Caller,
    private readonly sharesEventLoop: boolean,
    route = board.routes.to(spec.target),
  ) {
    this.route = route;
    this.callerId = caller.componentId ?? 0;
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
    operation: Request,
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
      if (position.parent) this.join(call, position, onRefusal !== undefined);
      if (call.replica.thread === board.thread)
        this.sendLocally(call, args, position, headers, onRefusal !== undefined);
      else if (call.handle && !board.peers.has(call.replica.thread))
        this.sendOnceLinked(call, args, position, headers);
      else this.sendToPeer(call, args, position, headers);
      // Only now, since a call that is answered at once never leaves its caller's context.
      if (this.contexts?.isNeeded && !call.isSettled)
        call.heldContext = this.contexts.hold(position.chain, this.caller.relays === true);
    } catch (error) {
      this.refuse(call, error, onRefusal);
    }
    return call;
  }

  party(): Party {
    if (this.caller.handles) return this.caller.handles;
    throw cannotCarry(this.caller.source ?? "This caller");
  }

  passageFrom(callee: Callee, call: PendingCall): Passage {
    return (values) => {
      const { desk, life } = this.board;
      const arrived = desk.receive(partyOf(callee).give(values, life));
      try {
        if (call.isSettled) desk.release(arrived);
        else call.take(arrived);
      } catch (refusal) {
        desk.release(arrived);
        throw refusal;
      }
      return arrived;
    };
  }

  deliver(call: PendingCall, receive: Receiver, outcome: unknown, at: number): void {
    const { pump } = this.board;
    if (call.isLocal && this.sharesEventLoop && pump.isSliceOver(at))
      pump.afterEventLoop(() => receive(outcome));
    else receive(outcome);
  }

  private readonly passLocally: Passage = (values) =>
    (this.passed = this.board.desk.receive(this.party().give(values, this.board.life)));

  private refuse(call: PendingCall, error: unknown, receive?: Receiver): void {
    if (isFailure(error) && error.component === undefined)
      Object.assign(error, { component: this.route.name });
    call.refuse(error, receive);
  }

  /** Nobody waits for a one-way call, so one that has been sent is not cancelled. */
  private join(call: PendingCall, { parent, flags = 0 }: ChainPosition, isOneWay: boolean): void {
    if (parent === undefined) return;
    if (flags & CHAIN.cancellable) (call.parent = parent).catchUp?.();
    const { scope } = parent;
    if (scope.ending?.stopsCalls) throw errorOf(scope.ending);
    if (!isOneWay) scope.add(call);
  }

  private sendToPeer(
    call: PendingCall,
    args: unknown[],
    position: ChainPosition,
    headers?: CallHeaders,
  ): void {
    const { board } = this;
    const peer = board.peers.get(call.replica.thread);
    if (call.handle && peer?.life !== call.handle.life) throw endedHandle(this.route.name);
    if (peer === undefined) throw this.removed();
    peer.call(call, this.service, args, position, headers);
    board.watchDeadlines();
    board.isRelaying = headers?.isFromOutside === true;
    board.pump.kick();
  }

  /** A handle may lead to a thread that no wire does. */
  private sendOnceLinked(
    call: PendingCall,
    args: unknown[],
    position: ChainPosition,
    headers?: CallHeaders,
  ): void {
    const copies = copyArguments(args, this.limits, true, call, (values) => values);
    this.board.whenLinked(call.replica.thread, () => {
      try {
        if (!call.isSettled) this.sendToPeer(call, copies, position, headers);
      } catch (error) {
        this.refuse(call, error);
      }
    });
  }

  private sendLocally(
    call: PendingCall,
    args: unknown[],
    { chain, depth, horizon = 0, flags = 0 }: ChainPosition,
    headers: CallHeaders | undefined,
    isOneWay: boolean,
  ): void {
    const { board } = this;
    const callee = board.callee(this.route.id);
    if (call.handle && call.handle.life !== board.life) throw endedHandle(this.route.name);
    if (callee === undefined) throw this.removed();
    call.isLocal = true;
    const { byReference } = callee;
    // The caller of a one-way operation goes on at once, and may change what it passed.
    if (byReference !== undefined && !isOneWay && !call.handle && this.caller.sharesValues)
      call.isByReference = byReference === "all" || byReference.includes(call.operation);
    const copies = call.isByReference
      ? args
      : copyArguments(args, this.limits, callee.wantsExactValues, call, this.passLocally);
    const { passed } = this;
    this.passed = undefined;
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
    invocation.flags = call.handle ? flags | CHAIN.byHandle : flags;
    invocation.handle = call.handle?.id ?? 0;
    invocation.passed = passed;
    if (this.callerId !== 0) invocation.caller = board.callers?.get(this.callerId);
    call.farEnd = invocation;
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
