import type { Msg } from "@nats-io/transport-node";
import { failure } from "../errors/exceptions.js";
import { traceHeaders } from "../telemetry/propagation.js";
import type { Control } from "../wire/calls/call-kind.js";
import { FRAME } from "../wire/calls/frames.js";
import type { CallHeaders } from "../wire/calls/headers.js";
import type { Invocation } from "../wire/calls/invocation.js";
import type { MessageLimits } from "../wire/codec/values.js";
import { pack, type Courier } from "./courier.js";
import { open, openError } from "./parcels.js";
import { isNodeId, PULSE_MS, type Subjects } from "./protocol.js";

/** A replica says each pulse which calls it still holds. After this many without a word, it is gone. */
const SILENT_PULSES = 12;
const MAX_CONVERSATIONS = 100_000;
const NO_RESPONDERS = 503;

export interface RemoteComponent {
  readonly uri: string;
  /** A hash of what both ends must agree on. */
  readonly fingerprint: number;
  readonly limits: MessageLimits;
}

interface Awaited {
  readonly target: RemoteComponent;
  readonly receiver: { resolve(value: unknown): void; reject(error: unknown): void };
  silentPulses: number;
}

/** This node's calls to components on others. None is ever sent twice. */
export class RemoteCalls {
  private readonly awaited = new Map<number, Awaited>();
  /** The node that holds each conversation. */
  private readonly conversations = new Map<string, Promise<string>>();
  private lastId = 0;
  private isConnected = true;

  constructor(
    private readonly courier: Courier,
    private readonly subjects: Subjects,
    readonly inbox: string,
  ) {}

  /** Goes to any replica, unless `node` names one. Throws if the arguments cannot cross. */
  send(target: RemoteComponent, call: Invocation, node?: string): void {
    const message = packCall(target, call);
    const conversation = call.headers?.conversation;
    if (node !== undefined || (conversation === undefined && this.courier.fits(message))) {
      this.request(target, node ?? "any", message, call);
      return;
    }
    // A conversation must stay with one replica, and so must the pieces of a large message.
    const located =
      conversation === undefined ? this.locate(target) : this.holderOf(target, conversation, call.headers);
    located.then(
      (holder) => this.request(target, holder, message, call),
      (error: unknown) => call.reject(error),
    );
  }

  /** Goes to every replica, and waits for none. */
  announce(target: RemoteComponent, call: Invocation): void {
    if (this.isConnected) this.courier.send(this.subjects.calls(target.uri, "all"), packCall(target, call));
  }

  receive({ subject, data, headers }: Msg, limits: MessageLimits): void {
    const id = Number(subject.slice(this.inbox.length));
    const awaited = this.awaited.get(id);
    if (awaited === undefined) {
      this.notePulse(data, limits);
      return;
    }
    const { target, receiver } = awaited;
    awaited.silentPulses = 0;
    try {
      if (data.length === 0 && headers?.code === NO_RESPONDERS)
        throw unreachable(target, "No node is running it");
      const parcel = this.courier.receive(subject, data);
      if (parcel === undefined) return;
      if (parcel.kind === FRAME.error) throw openError(parcel, target.limits);
      if (parcel.kind !== FRAME.result) throw failure("BAD_VALUE", "A reply from another node is damaged.");
      this.awaited.delete(id);
      receiver.resolve(open(parcel, target.limits, (decoder) => decoder.read()));
    } catch (error) {
      this.awaited.delete(id);
      receiver.reject(error);
    }
  }

  /** Counted in pulses rather than time, so that a stall of this node is not blamed on another. */
  pulse(): void {
    for (const [id, awaited] of this.awaited) {
      if (++awaited.silentPulses <= SILENT_PULSES) continue;
      this.awaited.delete(id);
      const silence = `The node that took the call to ${awaited.target.uri} has been silent for ${(SILENT_PULSES * PULSE_MS) / 1000} s.`;
      awaited.receiver.reject(
        failure("CRASHED", `${silence} The call may have started, so it was not retried.`),
      );
    }
  }

  setConnected(isConnected: boolean): void {
    this.isConnected = isConnected;
    if (isConnected) return;
    const lost = [...this.awaited.values()];
    this.awaited.clear();
    for (const { target, receiver } of lost) {
      receiver.reject(
        unreachable(target, "The connection to NATS was lost during the call, which may have started"),
      );
    }
  }

  private request(
    target: RemoteComponent,
    node: string,
    message: Uint8Array,
    receiver: Awaited["receiver"],
  ): void {
    if (!this.isConnected) {
      receiver.reject(unreachable(target, "This node is not connected to NATS"));
      return;
    }
    const id = ++this.lastId;
    this.awaited.set(id, { target, receiver, silentPulses: 0 });
    this.courier.send(this.subjects.calls(target.uri, node), message, `${this.inbox}${id}`);
  }

  private async locate(target: RemoteComponent): Promise<string> {
    const message = pack(
      { kind: FRAME.locate, fingerprint: target.fingerprint },
      target.limits,
      () => undefined,
    );
    const node = await new Promise((resolve, reject) =>
      this.request(target, "any", message, { resolve, reject }),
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

  private notePulse(data: Uint8Array, limits: MessageLimits): void {
    if (data[1] !== FRAME.working) return;
    try {
      const parcel = this.courier.receive(this.inbox, data);
      for (const id of parcel ? open(parcel, limits, (decoder) => decoder.readArguments()) : []) {
        const awaited = this.awaited.get(id as number);
        if (awaited) awaited.silentPulses = 0;
      }
    } catch {
      // A damaged pulse is silence.
    }
  }
}

function packCall(
  { fingerprint, limits }: RemoteComponent,
  { kind, service, operation, args, headers, chain, depth }: Invocation,
): Uint8Array {
  // A trail means something only to this node's tracer, so the trace goes on as it does over HTTP.
  const trace = headers?.trail && traceHeaders();
  return pack(
    { kind: FRAME[kind as "operation" | Control["kind"]], chain, depth, fingerprint },
    limits,
    (encoder) => {
      encoder.writeNames(service, operation);
      encoder.writeArguments(args);
      encoder.write(trace ? { ...headers, trail: undefined } : headers, "headers");
      encoder.write(trace, "trace");
    },
  );
}

function unreachable({ uri }: RemoteComponent, reason: string): Error {
  return failure("UNREACHABLE", `${uri} cannot be reached. ${reason}. See "pienza nodes", and try again.`, {
    component: uri,
  });
}
