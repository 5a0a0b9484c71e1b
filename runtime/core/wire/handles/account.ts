import { failure } from "../../errors/exceptions.js";
import type { ComponentLimits } from "../../limits/limits.js";
import { cached } from "../../util/collections.js";
import { WeakCache } from "../../util/weak-cache.js";
import { ComponentStatus } from "../calls/component-status.js";
import type { CallerName, Invocation } from "../calls/invocation.js";
import type { Answered, HandleAddress, Party } from "../calls/passage.js";
import { Port, type PortOwner } from "../calls/port.js";
import type { Payer } from "../calls/reply-account.js";
import { endedHandle, HOST_THREAD, Route } from "../calls/route.js";
import { withTerms } from "../calls/terms.js";
import { WireStats } from "../calls/wire-stats.js";
import { Wire, type Caller } from "../calls/wire.js";
import { now } from "../channel/clock.js";
import { PASSAGE } from "../codec/passables.js";
import { collectGarbage } from "./collector.js";
import type { HandleDesk } from "./desk.js";
import { Exportable, PULL } from "./exportable.js";
import { Handle, handleOf, type Holder } from "./handle.js";
import { exportableOf } from "./native.js";
import { unwrap } from "./on-terms.js";
import { Outflow, type Budget } from "./outflow.js";

const MOST_PORTS = 256;
/** A caller that keeps running into the limit must not cause a collection each time. */
const FULL_MS = 50;
/** Of a thread's time. The host's has other work, which a tenant must not be able to hold up. */
const COLLECTING_SHARE = { host: 0.05, worker: 0.3 };

/** A handle's owner does not restart for it, so its calls are never excused. */
const ALWAYS_READY = ComponentStatus.create();
ALWAYS_READY.markReady(0);

export interface AccountOwner {
  readonly id: number;
  readonly name: string;
  readonly limits: ComponentLimits;
  readonly isSandboxed: boolean;
  readonly isTrusted: boolean;
  readonly status: ComponentStatus;
  /** Who made the call that is being served. Only the host's thread knows. */
  currentCaller(): CallerName | undefined;
  readonly caller: Caller & PortOwner;
  /** Has END called on a stream that nobody holds. `horizon` is that of its last pull. */
  endStream(id: number, horizon: number): Promise<void>;
}

interface Export {
  readonly target: Exportable;
  /** A stream is made for one caller, whoever it is passed on to. */
  readonly madeFor: CallerName | undefined;
  /** It counts against its receiver alone. */
  readonly isReceivers: boolean;
  horizon: number;
}

/** The handles that one instance of a component holds and has given out. */
export class HandleAccount implements Party, Holder {
  readonly limits: ComponentLimits;
  /** When one of its streams was last given out or pulled. */
  activeAt = 0;
  /** How many it holds and has given out. Every call reads it. */
  size = 0;
  /** How many of its exports are streams. */
  streams = 0;
  private readonly exports = new Map<number, Export>();
  /** With what code sees of each, unless a sandbox has it. */
  private readonly held = new Map<Handle, WeakRef<object> | undefined>();
  private readonly ports = new Map<number, Port>();
  /** A sandbox's streams that have made items since it last waited. */
  private readonly filled = new Set<Outflow>();
  private heldAtCollection = 0;
  /** A collection has just found that all its handles are in use. */
  private fullUntil = 0;
  private readonly unsent: Budget;
  /** For each untrusted reader. It lasts as long as a stream is charged to it. */
  private unsentFor: WeakCache<number, Budget> | undefined;
  private receivers = 0;
  private stats: SharedArrayBuffer | undefined;
  private isClosed = false;

  constructor(
    private readonly desk: HandleDesk,
    private readonly owner: AccountOwner,
  ) {
    this.limits = owner.limits;
    this.unsent = { size: 0, limit: Math.max(owner.limits.memory, owner.limits.messageSize) };
  }

  get holdsAny(): boolean {
    return this.held.size > 0;
  }

  give(given: readonly object[], receiver: number, answering?: Answered): HandleAddress[] {
    // One tenant that hoards streams must not use up a shared component's room for all the others.
    const isReceivers = this.owner.isTrusted && answering?.payer !== undefined;
    const opened = given.map(unwrap);
    const terms = opened.map(([value, added]) => added.reduce(withTerms, handleOf(value)?.terms ?? []));
    const values = opened.map(([value]) => value);
    return this.addressesOf(values, receiver, isReceivers).map((address, index) =>
      terms[index]?.length ? { ...address, terms: terms[index] } : address,
    );
  }

  private addressesOf(values: readonly object[], receiver: number, isReceivers: boolean): HandleAddress[] {
    const { desk } = this;
    const given = values.map(
      (value) => (value as { [PASSAGE]?: Handle | Exportable })[PASSAGE] ?? exportableOf(value),
    );
    for (const each of given) if (each instanceof Handle) each.check();
    this.makeRoom(isReceivers ? 0 : given.filter((each) => each instanceof Exportable).length, given.length);
    // What a handle leads to is code of the host's, which runs in the context of the request that reaches it.
    if (desk.board.contexts) desk.board.contexts.isNeeded = true;
    // A sandbox's message may hold one twice, and it is freed only once.
    const exported = new Map<Exportable, HandleAddress>();
    return given.map((each) => {
      const address =
        each instanceof Handle ? each.address : cached(exported, each, () => this.export(each, isReceivers));
      desk.count(address, receiver, 1);
      // A stream has one reader.
      if (each instanceof Handle && address.kind === "stream") each.release("passed on");
      return address;
    });
  }

  take(values: readonly object[]): void {
    try {
      this.makeRoom(values.length);
    } catch (refusal) {
      this.desk.release(values);
      throw refusal;
    }
    let least = this.limits.handles;
    for (const value of values) {
      const handle = handleOf(value) as Handle;
      handle.holder = this;
      this.held.set(handle, this.owner.isSandboxed ? undefined : new WeakRef(value));
      least = Math.min(least, handle.address.limits.handles);
    }
    this.publish();
    // What it has dropped also counts against those who gave it.
    const share = COLLECTING_SHARE[this.desk.board.thread === HOST_THREAD ? "host" : "worker"];
    if (this.held.size > this.heldAtCollection + least / 4) this.collect(share);
  }

  forget(handle: Handle): void {
    this.held.delete(handle);
    this.heldAtCollection = Math.min(this.heldAtCollection, this.held.size);
    this.publish();
  }

  portTo(address: HandleAddress): Port {
    if (this.ports.size > MOST_PORTS) this.ports.clear();
    const { component: id, name, thread } = address;
    const known = this.ports.get(id);
    // A component with several workers has one id.
    if (known && known.wire.route.choose(undefined).thread !== thread) this.ports.delete(id);
    return cached(this.ports, id, () => {
      const { board } = this.desk;
      const { caller, isSandboxed } = this.owner;
      const limits = { ...this.limits, ...address.limits };
      const target = { id, name, limits, replicas: [{ thread, status: ALWAYS_READY.buffer }] };
      const spec = { target, service: "", stats: (this.stats ??= new WireStats().buffer) };
      // A route of its own, which no update turns to a new version.
      const wire = new Wire(board, spec, caller, !isSandboxed, new Route(target, board.thread));
      return new Port(wire, caller, undefined);
    });
  }

  has(id: number): boolean {
    return this.exports.has(id);
  }

  /** Serves a call on one of its exports. */
  serve(call: Invocation): void {
    const found = this.exports.get(call.handle);
    if (found === undefined) {
      call.reject(endedHandle(this.owner.name));
      return;
    }
    if (call.operation === PULL) {
      found.horizon = call.nextHorizon;
      this.activeAt = now();
    }
    const { target } = found;
    if (target.kind === "stream") call.caller = found.madeFor;
    if (target instanceof Outflow && call.payer && this.owner.isTrusted)
      target.chargeTo(this.budgetOf(call.payer));
    target.serve(call);
  }

  private budgetOf({ id, limit }: Payer): Budget {
    return (this.unsentFor ??= new WeakCache()).obtain(id, () => ({ size: 0, limit }));
  }

  /** END has been queued for one of its exports. */
  expectEnd(id: number, isBlocked: boolean): void {
    const target = this.exports.get(id)?.target;
    if (target instanceof Outflow) target.expectEnd(isBlocked);
  }

  /** Sends the items that its sandbox has made so far, before that waits for anything. */
  flush(): void {
    if (this.filled.size === 0) return;
    const streams = [...this.filled];
    this.filled.clear();
    for (const stream of streams) stream.flush();
  }

  /** Runs the clean-up of each stream that is still open. */
  async endStreams(): Promise<void> {
    await Promise.all(
      [...this.exports].flatMap(([id, each]) => (each.target.needsEnd ? this.end(id, each) : [])),
    );
  }

  /** Its instance has gone. */
  close(): void {
    this.isClosed = true;
    for (const id of this.exports.keys()) this.withdraw(id);
    for (const handle of this.held.keys()) handle.release();
  }

  private export(target: Exportable, isReceivers: boolean): HandleAddress {
    const { desk, owner } = this;
    const id = desk.register(this.onFree);
    this.exports.set(id, { target, madeFor: owner.currentCaller(), isReceivers, horizon: 0 });
    if (isReceivers) this.receivers++;
    target.withdraw = () => this.withdraw(id);
    if (target instanceof Outflow) target.chargeTo(this.unsent);
    if (target instanceof Outflow && owner.isSandboxed) target.filled = this.filled;
    if (target.kind === "stream") {
      this.streams++;
      this.activeAt = now();
    }
    this.publish();
    const { thread, life } = desk.board;
    const { messageSize, messageNesting, waitingCalls, chainDepth } = owner.limits;
    const { timeout, handles } = target.standsFor ?? owner.limits;
    const { name } = target.standsFor ?? owner;
    const limits = { timeout, messageSize, messageNesting, waitingCalls, chainDepth, handles };
    return { kind: target.kind, thread, life, id, component: owner.id, name, limits };
  }

  private readonly onFree = (id: number): void => {
    const found = this.exports.get(id);
    if (found?.target.needsEnd) void this.end(id, found);
    else this.withdraw(id);
  };

  private async end(id: number, { horizon }: Export): Promise<void> {
    this.desk.unregister(id);
    await this.owner.endStream(id, horizon);
    this.withdraw(id);
  }

  private withdraw(id: number): void {
    const { target, isReceivers } = this.exports.get(id) ?? {};
    if (target === undefined) return;
    if (isReceivers) this.receivers--;
    this.exports.delete(id);
    this.desk.unregister(id);
    if (target instanceof Outflow) target.drop();
    if (target.kind === "stream") this.streams--;
    this.publish();
    target.free();
  }

  private makeRoom(count: number, inMessage = count): void {
    const [{ name }, { handles: limit }] = [this.owner, this.limits];
    if (this.isClosed) throw failure("CLOSED", `${name} has been closed or restarted.`);
    if (this.size - this.receivers + count > limit && now() >= this.fullUntil) {
      this.collect(1);
      if (this.size - this.receivers + count > limit) this.fullUntil = now() + FULL_MS;
    }
    if (this.size - this.receivers + count <= limit && inMessage <= limit) return;
    throw failure(
      "LIMIT_EXCEEDED",
      `${name} would have more than ${limit} handles and streams, counting those that it has given out. ` +
        "Release those that are no longer needed, or raise limits.handles.",
      { component: name },
    );
  }

  private collect(share: number): void {
    if (this.owner.isSandboxed || this.held.size === 0 || !collectGarbage(share)) return;
    for (const [handle, value] of this.held) if (value?.deref() === undefined) handle.release();
    this.heldAtCollection = this.held.size;
  }

  private publish(): void {
    this.owner.status.handles = this.size = this.exports.size + this.held.size;
  }
}
