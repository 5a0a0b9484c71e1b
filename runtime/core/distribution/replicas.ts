import { setTimeout as delay } from "node:timers/promises";
import type { Msg } from "@nats-io/transport-node";
import { failure } from "../errors/exceptions.js";
import { continueTrace } from "../telemetry/propagation.js";
import { append } from "../util/collections.js";
import { CallScope, ORPHANED, type Ending } from "../wire/calls/call-scope.js";
import { FRAME } from "../wire/calls/frames.js";
import type { Passed } from "../wire/codec/passables.js";
import { openEnding, readCall, type Arrival } from "./call-parcels.js";
import type { Link } from "./link.js";
import type { NodeHandles, Packed } from "./node-handles.js";
import { openNote, packError, packNote } from "./parcels.js";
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

/** A component that runs here. */
export interface LocalComponent extends RemoteComponent {
  /** Copies the arguments before it returns. `scope` ends when nobody waits for the call. */
  enter(arrival: Arrival, scope: CallScope): Promise<unknown>;
}

interface Offer {
  component: LocalComponent;
  /** It stands for the handles that this node has lent. */
  readonly isHandles?: boolean;
  calls: number;
  errors: number;
}

/** A call that has arrived, until its reply has left. */
interface Held {
  readonly offer: Offer;
  /** Present while it runs. */
  scope?: CallScope;
  /** Set while its caller is being asked whether it still waits. */
  question?:
    | { readonly askedAt: number; readonly run: () => void; readonly passed: Passed; pulses: number }
    | undefined;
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
    private readonly handles: NodeHandles,
    lent: LocalComponent,
  ) {
    const offer = { component: lent, isHandles: true, calls: 0, errors: 0 };
    link.subscribe(subjects.handles(node), (message) => this.receive(offer, message));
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
  async drain(isOver: () => boolean): Promise<void> {
    let hasLeft = false as boolean;
    void Promise.race([
      Promise.allSettled(this.sharedSubjects.map((subject) => this.link.drain(subject))),
      delay(8 * PULSE_MS, undefined, { ref: false }),
    ]).then(() => (hasLeft = true));
    // A caller that has just located this node, or is in a conversation with it, may still be on its way.
    // Calls on handles are not waited for, since a stream may go on for ever.
    const isBusy = () =>
      [...this.held.values()].some(({ offer }) => !offer.isHandles) ||
      this.receiver.isReceiving ||
      performance.now() < this.lastArrival + PULSE_MS;
    while ((!hasLeft || isBusy()) && !isOver()) await delay(5);
  }

  /** Answers the calls that are left, whose callers would otherwise wait out the silence. */
  close(): void {
    const error = failure("CLOSED", "The node that had the call was closed without waiting for it.");
    for (const [reply, { offer, answer }] of this.held) {
      if (answer) continue;
      this.abandon(reply);
      this.answer(offer, reply, { message: packError(error, undefined, offer.component.limits) });
    }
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
      this.clocks.compare(callerOf(reply), askedAt, note.sentAt);
      run();
    }
  }

  /** Nobody waits for the call. One that is running goes on to its end. */
  private abandon(reply: string, ending = ORPHANED): void {
    const held = this.held.get(reply);
    if (held?.answer) this.sender.withdraw(held.answer);
    if (held?.answer ?? held?.question) this.held.delete(reply);
    this.handles.release(held?.question?.passed);
    held?.scope?.end(ending);
  }

  private answer(offer: Offer, reply: string, { message, loan }: Packed): void {
    const caller = callerOf(reply);
    const onEnd = () => {
      this.held.delete(reply);
      loan?.sentTo(isNodeId(caller) ? caller : undefined);
    };
    if (reply === "") {
      onEnd();
      return;
    }
    const answer = {
      subject: reply,
      message,
      reply: this.sender.fits(message) ? undefined : `${this.feedback}${reply}`,
      node: inboxOf(reply),
      onEnd,
    };
    this.held.set(reply, { offer, answer });
    this.sender.send(answer);
  }

  /** Unless it is a cancel, the caller still takes the answer. */
  private end(reply: string, ending: Ending): void {
    if (ending.stopsCalls) this.abandon(reply, ending);
    else this.held.get(reply)?.scope?.end(ending);
  }

  private receive(offer: Offer, message: Msg): void {
    const ended = openEnding(message.data);
    if (ended) {
      this.end(ended.reply, ended.ending);
      return;
    }
    const { reply = "" } = message;
    const { isHandles = false } = offer;
    const { uri, limits, fingerprint } = offer.component;
    const answer = (packed: Packed) => this.answer(offer, reply, packed);
    const succeed = (value: unknown) =>
      answer(this.handles.pack({ kind: FRAME.result }, limits, (encoder) => encoder.write(value, "result")));
    const fail = (error: unknown) => {
      offer.errors++;
      answer({ message: packError(error, isHandles ? undefined : uri, limits) });
    };
    if (!isHandles) this.lastArrival = performance.now();
    let passed: Passed;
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
      passed = this.handles.unpack(parcel);
      const arrival = readCall(parcel, limits, reply, passed, isHandles);
      const scope = new CallScope();
      const enter = () => offer.component.enter(arrival, scope);
      const run = () => {
        offer.calls++;
        if (reply !== "") this.held.set(reply, { offer, scope });
        try {
          (arrival.trace ? continueTrace(arrival.trace, enter) : enter()).then(succeed).catch(fail);
        } catch (error) {
          fail(error);
        }
        this.handles.release(passed);
      };
      if (reply === "" || this.clocks.isFresh(callerOf(reply), parcel.sentAt)) {
        run();
        return;
      }
      // Its caller may have reported it as failed by now, and then it must not run.
      this.held.set(reply, { offer, question: { askedAt: Date.now(), run, passed, pulses: 0 } });
      this.link.publish(reply, packNote(FRAME.stillWanted), `${this.feedback}${reply}`);
    } catch (error) {
      this.handles.release(passed);
      fail(error);
    }
  }
}
