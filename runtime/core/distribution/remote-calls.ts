import type { Msg } from "@nats-io/transport-node";
import { failure } from "../errors/exceptions.js";
import type { Control } from "../wire/calls/call-kind.js";
import { errorOf, memberOf, type Ending } from "../wire/calls/call-scope.js";
import { FRAME } from "../wire/calls/frames.js";
import type { CallHeaders } from "../wire/calls/headers.js";
import type { Invocation } from "../wire/calls/invocation.js";
import { endedHandle } from "../wire/calls/route.js";
import type { Passed } from "../wire/codec/passables.js";
import type { MessageLimits } from "../wire/codec/values.js";
import { packEnding, writeCall } from "./call-parcels.js";
import type { ChainOrigins } from "./chain-origins.js";
import type { FarAddress } from "./far-handles.js";
import type { Link } from "./link.js";
import type { Loan } from "./loans.js";
import type { NodeHandles, Packed } from "./node-handles.js";
import { open, openError, openNote, pack, packNote } from "./parcels.js";
import { isNodeId, isUnheard, PULSE_MS, SILENT_PULSES, type Subjects } from "./protocol.js";
import type { Receiver } from "./receiver.js";
import type { Sender, Shipment } from "./sender.js";

const MAX_CONVERSATIONS = 100_000;
/** A node notices that it is behind only after some pulses. */
const LAG_MARGIN = 4;

export interface RemoteComponent {
  readonly uri: string;
  /** A hash of what both ends must agree on. */
  readonly fingerprint: number;
  readonly limits: MessageLimits;
}

/** A component, or with a `token`, a handle of that component. */
type Target = RemoteComponent & { readonly token?: string };

interface Caller {
  readonly isSettled?: boolean;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** Times are in pulses, so that a stall of this node is not blamed on another. */
interface Awaited {
  readonly target: Target;
  readonly caller: Caller;
  readonly loan: Loan | undefined;
  readonly shipment: Shipment;
  /** When it was sent, or last heard of. */
  activeAt: number;
  /** When the server was known to have all that was sent by then. */
  quietSince: number | undefined;
  /** When the server was first known to have it. */
  publishedAt: number | undefined;
  /** A replica has said that it has the call. */
  isHeld: boolean;
}

/** This node's calls to components on others. None is ever sent twice. */
export class RemoteCalls {
  private readonly awaited = new Map<number, Awaited>();
  /** The node that holds each conversation. */
  private readonly conversations = new Map<string, Promise<string>>();
  private lastId = 0;
  private isConnected = true;
  private pulses = 0;
  /** Nodes that have taken a piece since the last pulse, so that the calls behind it only wait their turn. */
  private readonly takers = new Set<string>();
  /** The subject of all replies. */
  readonly subscription: string;

  constructor(
    private readonly link: Link,
    private readonly sender: Sender,
    private readonly receiver: Receiver,
    private readonly subjects: Subjects,
    private readonly inbox: string,
    private readonly origins: ChainOrigins,
    private readonly handles: NodeHandles,
  ) {
    this.subscription = `${inbox}*`;
    link.subscribe(this.subscription, (message) => this.receive(message));
    link.subscribe(subjects.behind, (message) => this.noteLag(message));
  }

  get isWaiting(): boolean {
    return this.awaited.size > 0;
  }

  /** Goes to any replica, unless `node` names one. Throws if the arguments cannot cross. */
  send(target: Target, call: Invocation, node?: string): void {
    const packed = this.packCall(target, call);
    const conversation = call.headers?.conversation;
    let id = 0;
    const end = (ending: Ending) => {
      this.end(id, ending);
      if (ending.stopsCalls) call.reject(errorOf(ending));
    };
    const sendTo = (holder: string) => {
      id = this.request(target, holder, packed, call);
      if (call.scope.ending) end(call.scope.ending);
    };
    call.scope.add(memberOf(end));
    if (
      node !== undefined ||
      (conversation === undefined && !packed.loan && this.sender.fits(packed.message))
    ) {
      sendTo(node ?? "any");
      return;
    }
    // A conversation must stay with one replica, and so must the pieces of a large message. A loan must know its borrower.
    const located =
      conversation === undefined ? this.locate(target) : this.holderOf(target, conversation, call.headers);
    located.then(sendTo, (error: unknown) => {
      packed.loan?.sentTo(undefined);
      call.reject(error);
    });
  }

  sendToHandle({ node, token, name }: FarAddress, call: Invocation): void {
    this.send({ uri: name, fingerprint: 0, limits: call.callee.limits, token }, call, node);
  }

  /** Goes to every replica, and waits for none. */
  announce(target: RemoteComponent, call: Invocation): void {
    if (!this.isConnected) return;
    const subject = this.subjects.calls(target.uri, "all");
    this.sender.send({
      subject,
      message: this.packCall(target, call).message,
      reply: undefined,
      node: "all",
    });
  }

  pulse(now: number): void {
    this.pulses = now;
    for (const [id, awaited] of this.awaited) {
      if (awaited.caller.isSettled) this.take(id);
      else if (!awaited.isHeld && this.takers.has(awaited.shipment.node)) this.hear(awaited);
    }
    this.takers.clear();
  }

  /**
   * The server has all that was sent before the pulse `askedAt`, and all that it had for this node by then has
   * arrived. Only up to then can silence be another node's.
   */
  judge(askedAt: number): void {
    for (const [id, awaited] of this.awaited) {
      if (awaited.activeAt >= askedAt) continue;
      awaited.publishedAt ??= this.pulses;
      if (askedAt - (awaited.quietSince ??= this.pulses) < SILENT_PULSES) continue;
      const silence = `The node that took the call to ${awaited.target.uri} has been silent for ${(SILENT_PULSES * PULSE_MS) / 1000} s.`;
      this.take(id)?.reject(
        failure("CRASHED", `${silence} The call may have started, so it was not retried.`),
      );
    }
  }

  /** Fails the calls that needed `subject`. */
  refuse(subject: string, reason: string): void {
    for (const [id, { target, shipment }] of this.awaited) {
      if (subject === shipment.subject || subject === this.subscription)
        this.take(id)?.reject(refused(target, reason));
    }
  }

  setConnected(isConnected: boolean, reason?: string): void {
    this.isConnected = isConnected;
    if (isConnected) return;
    const loss = "The connection to NATS was lost during the call, which may have started";
    for (const [id, { target }] of this.awaited)
      this.take(id)?.reject(reason ? refused(target, `${loss}. ${reason}`) : unreachable(target, loss));
  }

  /** Fails the calls that are left, and tells their replicas. */
  close(): void {
    const message = "The caller's node was closed during the call.";
    this.isConnected = false;
    for (const id of this.awaited.keys()) {
      this.end(id, { code: "CRASHED", message, stopsCalls: false });
      this.take(id)?.reject(failure("CLOSED", message));
    }
  }

  private receive(message: Msg): void {
    const { subject, data, reply } = message;
    const id = Number(subject.slice(this.inbox.length));
    const awaited = this.awaited.get(id);
    if (awaited === undefined) {
      this.noteHeld(data[1] === FRAME.working ? (openNote(data)?.values ?? []) : [id], reply);
      return;
    }
    const { target, caller, shipment } = awaited;
    this.hear(awaited);
    if (data[1] === FRAME.receipt) {
      this.takers.add(shipment.node);
      this.sender.takeReceipt(shipment);
      return;
    }
    if (data[1] === FRAME.stillWanted) {
      if (reply && !caller.isSettled) this.link.publish(reply, packNote(FRAME.wanted));
      return;
    }
    let passed: Passed;
    try {
      if (isUnheard(message))
        throw target.token === undefined
          ? unreachable(target, "No node is running it")
          : endedHandle(target.uri);
      const parcel = this.receiver.receive(message);
      if (parcel === undefined) return;
      if (parcel.kind === FRAME.error) throw openError(parcel, target.limits);
      if (parcel.kind !== FRAME.result) throw failure("BAD_VALUE", "A reply from another node is damaged.");
      passed = this.handles.unpack(parcel);
      const value = open(parcel, target.limits, (decoder) => {
        decoder.passed = passed;
        return decoder.read();
      });
      this.take(id);
      caller.resolve(value);
    } catch (error) {
      this.take(id);
      caller.reject(error);
    } finally {
      this.handles.release(passed);
    }
  }

  private packCall({ fingerprint, limits, token }: Target, call: Invocation): Packed {
    const { chain, depth, flags } = call;
    const kind = FRAME[call.kind as "operation" | "handle" | Control["kind"]];
    return this.handles.pack({ kind, chain, depth, flags, fingerprint }, limits, (encoder) =>
      writeCall(encoder, call, this.origins.originOf(chain), token),
    );
  }

  /** Tells the replica that has the call, or each one if any may have it. */
  private end(id: number, ending: Ending): void {
    const awaited = this.awaited.get(id);
    if (awaited === undefined) return;
    const { target, shipment } = awaited;
    const { node } = shipment;
    const subject = node === "any" ? this.subjects.calls(target.uri, "all") : shipment.subject;
    const message = packEnding(`${this.inbox}${id}`, ending);
    if (ending.stopsCalls) {
      // What has not left of the call never will, so this may pass the backlog.
      this.take(id);
      this.link.publish(subject, message);
    } else this.sender.send({ subject, message, reply: undefined, node });
  }

  private hear(awaited: Awaited): void {
    awaited.activeAt = this.pulses;
    awaited.quietSince = undefined;
  }

  /** Ends the wait for a call, and sends no more of it. */
  private take(id: number): Caller | undefined {
    const awaited = this.awaited.get(id);
    this.awaited.delete(id);
    if (awaited) this.sender.withdraw(awaited.shipment);
    awaited?.loan?.sentTo(awaited.shipment.node);
    return awaited?.caller;
  }

  /** Gives the call's id, or 0 if it has failed already. */
  private request(target: Target, node: string, { message, loan }: Packed, caller: Caller): number {
    const refusal = this.link.refusalOf(this.subscription);
    if (!this.isConnected || refusal || caller.isSettled) {
      loan?.sentTo(undefined);
      if (!caller.isSettled)
        caller.reject(
          refusal ? refused(target, refusal) : unreachable(target, "This node is not connected to NATS"),
        );
      return 0;
    }
    const id = ++this.lastId;
    const subject =
      target.token === undefined ? this.subjects.calls(target.uri, node) : this.subjects.handles(node);
    const shipment = { subject, message, reply: `${this.inbox}${id}`, node, isWithdrawn: false };
    this.awaited.set(id, {
      target,
      caller,
      loan,
      shipment,
      activeAt: this.pulses,
      quietSince: undefined,
      publishedAt: undefined,
      isHeld: false,
    });
    this.sender.send(shipment);
    return id;
  }

  private async locate(target: RemoteComponent): Promise<string> {
    const message = pack(
      { kind: FRAME.locate, fingerprint: target.fingerprint },
      target.limits,
      () => undefined,
    );
    const node = await new Promise((resolve, reject) =>
      this.request(target, "any", { message }, { resolve, reject }),
    );
    if (!isNodeId(node)) throw failure("BAD_VALUE", "A reply from another node is damaged.");
    return node;
  }

  private holderOf(
    target: RemoteComponent,
    conversation: string,
    headers: CallHeaders | undefined,
  ): Promise<string> {
    const key = `${target.uri} ${conversation}`;
    let holder = this.conversations.get(key);
    if (holder === undefined) {
      holder = this.locate(target);
      holder.catch(() => this.conversations.delete(key));
    }
    // Set again, so that the stalest is first.
    this.conversations.delete(key);
    if (!headers?.endsConversation) this.conversations.set(key, holder);
    if (this.conversations.size > MAX_CONVERSATIONS)
      this.conversations.delete(this.conversations.keys().next().value ?? "");
    return holder;
  }

  /** Tells the replica which of them nobody waits for. */
  private noteHeld(ids: readonly unknown[], reply: string | undefined): void {
    const abandoned = ids.filter((id) => !this.awaited.has(id as number));
    if (reply && abandoned.length > 0) this.link.publish(reply, packNote(FRAME.abandoned, abandoned));
    for (const id of ids) {
      const awaited = this.awaited.get(id as number);
      if (awaited === undefined) continue;
      awaited.isHeld = true;
      this.hear(awaited);
    }
  }

  /** A call that no replica has had yet may be in the backlog of that node. */
  private noteLag({ data }: Msg): void {
    const [node, lag] = openNote(data)?.values ?? [];
    if (typeof lag !== "number") return;
    for (const awaited of this.awaited.values()) {
      const { isHeld, shipment, publishedAt = this.pulses } = awaited;
      const isInBacklog = shipment.node === "any" && this.pulses - publishedAt <= lag + LAG_MARGIN;
      if (!isHeld && (isInBacklog || shipment.node === node)) this.hear(awaited);
    }
  }
}

function refused({ uri }: RemoteComponent, reason: string): Error {
  return failure("UNREACHABLE", `${uri} cannot be reached. ${reason}`, { component: uri });
}

function unreachable(target: RemoteComponent, reason: string): Error {
  return refused(target, `${reason}. See "pienza nodes", and try again.`);
}
