import { setTimeout as delay } from "node:timers/promises";
import type { Msg } from "@nats-io/transport-node";
import { failure } from "../errors/exceptions.js";
import { continueTrace } from "../telemetry/propagation.js";
import { append } from "../util/collections.js";
import type { Control } from "../wire/calls/call-kind.js";
import { controlOf, FRAME, isCall } from "../wire/calls/frames.js";
import type { CallHeaders } from "../wire/calls/headers.js";
import type { ChainPosition } from "../wire/calls/invocation.js";
import type { Link } from "./link.js";
import { open, openNote, pack, packError, packNote, type Parcel } from "./parcels.js";
import { PeerClocks } from "./peer-clocks.js";
import {
  callerOf,
  HEADER,
  isNodeId,
  isUnheard,
  PATIENCE_PULSES,
  PULSE_MS,
  QUEUE_GROUP,
  type NodeReport,
  type Subjects,
} from "./protocol.js";
import type { Receiver } from "./receiver.js";
import type { RemoteComponent } from "./remote-calls.js";
import type { Sender, Shipment } from "./sender.js";

const IDS_PER_PULSE = 2000;
const BYTES_PER_ID = 12;

export interface Arrival extends ChainPosition {
  readonly service: string;
  readonly operation: string | Control;
  readonly args: unknown[];
  readonly headers: CallHeaders;
  /** The headers that continue the caller's trace, as over HTTP. */
  readonly trace: Record<string, string> | undefined;
  /** The node on which its chain began. */
  readonly origin: string;
}

/** A component that runs here. */
export interface LocalComponent extends RemoteComponent {
  enter(arrival: Arrival): Promise<unknown>;
}

interface Offer {
  component: LocalComponent;
  calls: number;
  errors: number;
}

/** A call that has arrived, until its reply has left. */
interface Held {
  /** Set while its caller is being asked whether it still waits. */
  question?: { readonly askedAt: number; readonly run: () => void; pulses: number } | undefined;
  answer?: Shipment;
}

const inboxOf = (reply: string) => reply.slice(0, reply.lastIndexOf(".") + 1);

/** Offers this node's components to the others. Whatever arrives is read within the limits. */
export class Replicas {
  private readonly offers = new Map<string, Offer>();
  /** By the subjects of their replies. */
  private readonly held = new Map<string, Held>();
  private readonly clocks = new PeerClocks();
  private readonly feedback: string;
  private lastArrival = 0;

  constructor(
    private readonly node: string,
    private readonly link: Link,
    private readonly sender: Sender,
    private readonly receiver: Receiver,
    private readonly subjects: Subjects,
  ) {
    this.feedback = subjects.feedback(node);
    link.subscribe(`${this.feedback}>`, (message) => this.takeFeedback(message));
  }

  /** The subjects on which any replica takes calls. */
  get sharedSubjects(): string[] {
    return [...this.offers.keys()].map((uri) => this.subjects.calls(uri, "any"));
  }

  get report(): NodeReport["components"] {
    return [...this.offers].map(([name, { calls, errors }]) => ({ name, calls, errors }));
  }

  /** Offers exactly these from now on. */
  offer(components: readonly LocalComponent[]): void {
    const uris = new Set(components.map(({ uri }) => uri));
    for (const uri of this.offers.keys()) {
      if (uris.has(uri)) continue;
      for (const node of ["any", "all", this.node]) this.link.unsubscribe(this.subjects.calls(uri, node));
      this.offers.delete(uri);
    }
    for (const component of components) {
      const known = this.offers.get(component.uri);
      if (known) known.component = component;
      else this.offers.set(component.uri, this.subscribe(component));
    }
  }

  pulse(): void {
    this.clocks.pulse();
    const byCaller = new Map<string, number[]>();
    for (const [reply, { question }] of this.held) {
      const inbox = inboxOf(reply);
      if (question && ++question.pulses > PATIENCE_PULSES) this.abandon(reply);
      else append(byCaller, inbox, Number(reply.slice(inbox.length)));
    }
    const count = Math.max(
      1,
      Math.min(IDS_PER_PULSE, Math.floor((this.link.maxPayload - HEADER) / BYTES_PER_ID)),
    );
    for (const [inbox, ids] of byCaller) {
      while (ids.length > 0)
        this.link.publish(
          `${inbox}0`,
          packNote(FRAME.working, ids.splice(-count)),
          `${this.feedback}${inbox}0`,
        );
    }
  }

  /** Leaves the queue groups, and answers all that the server had already sent here. */
  async drain(until: number): Promise<void> {
    await Promise.race([
      Promise.allSettled(this.sharedSubjects.map((subject) => this.link.drain(subject))),
      delay(8 * PULSE_MS, undefined, { ref: false }),
    ]);
    // A caller that has just located this node, or is in a conversation with it, may still be on its way.
    const isBusy = () =>
      this.held.size > 0 || this.receiver.isReceiving || performance.now() < this.lastArrival + PULSE_MS;
    while (isBusy() && performance.now() < until) await delay(5);
  }

  private subscribe(component: LocalComponent): Offer {
    const offer = { component, calls: 0, errors: 0 };
    const listen = (node: string, queue?: string) =>
      this.link.subscribe(
        this.subjects.calls(component.uri, node),
        (message) => this.receive(offer, message),
        queue,
      );
    listen("any", QUEUE_GROUP);
    listen(this.node);
    listen("all");
    return offer;
  }

  private takeFeedback(message: Msg): void {
    const reply = message.subject.slice(this.feedback.length);
    const inbox = inboxOf(reply);
    if (isUnheard(message)) {
      for (const each of this.held.keys()) if (each.startsWith(inbox)) this.abandon(each);
      return;
    }
    const note = openNote(message.data);
    const held = this.held.get(reply);
    if (note?.kind === FRAME.abandoned) {
      for (const id of note.values) if (typeof id === "number") this.abandon(`${inbox}${id}`);
    } else if (note?.kind === FRAME.receipt && held?.answer) {
      this.sender.takeReceipt(held.answer);
    } else if (note?.kind === FRAME.wanted && held?.question) {
      const { askedAt, run } = held.question;
      held.question = undefined;
      this.clocks.compare(callerOf(reply), askedAt, note.sentAt);
      run();
    }
  }

  /** Nobody waits for the call. One that is running goes on to its end. */
  private abandon(reply: string): void {
    const held = this.held.get(reply);
    if (held?.answer) this.sender.withdraw(held.answer);
    if (held?.answer ?? held?.question) this.held.delete(reply);
  }

  private answer(reply: string, message: Uint8Array): void {
    if (reply === "") return;
    const answer = {
      subject: reply,
      message,
      reply: this.sender.fits(message) ? undefined : `${this.feedback}${reply}`,
      node: inboxOf(reply),
      onEnd: () => this.held.delete(reply),
    };
    this.held.set(reply, { answer });
    this.sender.send(answer);
  }

  private receive(offer: Offer, message: Msg): void {
    const { reply = "" } = message;
    const { uri, limits, fingerprint } = offer.component;
    const answer = (packed: Uint8Array) => this.answer(reply, packed);
    const succeed = (value: unknown) =>
      answer(pack({ kind: FRAME.result }, limits, (encoder) => encoder.write(value, "result")));
    const fail = (error: unknown) => {
      offer.errors++;
      answer(packError(error, uri, limits));
    };
    this.lastArrival = performance.now();
    try {
      const parcel = this.receiver.receive(message);
      if (parcel === undefined) return;
      if (parcel.fingerprint !== fingerprint) {
        throw failure(
          "UNREACHABLE",
          `The caller's node and ${uri}'s have different contracts for it. Deploy the same composite on both.`,
        );
      }
      if (parcel.kind === FRAME.locate) {
        succeed(this.node);
        return;
      }
      const arrival = readCall(parcel, offer.component, reply);
      const enter = () => offer.component.enter(arrival);
      const run = () => {
        offer.calls++;
        try {
          (arrival.trace ? continueTrace(arrival.trace, enter) : enter()).then(succeed).catch(fail);
        } catch (error) {
          fail(error);
        }
      };
      if (reply === "" || this.clocks.isFresh(callerOf(reply), parcel.sentAt)) {
        if (reply !== "") this.held.set(reply, {});
        run();
        return;
      }
      // Its caller may have reported it as failed by now, and then it must not run.
      this.held.set(reply, { question: { askedAt: Date.now(), run, pulses: 0 } });
      this.link.publish(reply, packNote(FRAME.stillWanted), `${this.feedback}${reply}`);
    } catch (error) {
      fail(error);
    }
  }
}

const damaged = () => failure("BAD_VALUE", "A call from another node is damaged.");

function readCall(parcel: Parcel, { limits }: LocalComponent, reply: string): Arrival {
  if (!isCall(parcel.kind)) throw damaged();
  return open(parcel, limits, (decoder) => {
    const [service, name] = decoder.readNames();
    const operation = controlOf(parcel.kind) ?? name;
    const args = decoder.readArguments();
    const given = decoder.read() as CallHeaders | undefined;
    const trace = decoder.read() as Arrival["trace"];
    const origin = decoder.read();
    if (!isNodeId(origin)) throw damaged();
    const node = callerOf(reply);
    const callback = given?.callback && isNodeId(node) ? { ...given.callback, node } : undefined;
    const headers = given ? { ...given, callback, trail: undefined, isFromOutside: true } : FROM_OUTSIDE;
    return { service, operation, args, headers, trace, origin, chain: parcel.chain, depth: parcel.depth };
  });
}

const FROM_OUTSIDE: CallHeaders = { isFromOutside: true };
