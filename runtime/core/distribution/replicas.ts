import { setTimeout as delay } from "node:timers/promises";
import type { Msg, NatsConnection, Subscription } from "@nats-io/transport-node";
import { failure } from "../errors/exceptions.js";
import { DEFAULT_LIMITS } from "../limits/limits.js";
import { continueTrace } from "../telemetry/propagation.js";
import { append } from "../util/collections.js";
import type { Control } from "../wire/calls/call-kind.js";
import { controlOf, FRAME, isCall } from "../wire/calls/frames.js";
import type { CallHeaders } from "../wire/calls/headers.js";
import type { ChainPosition } from "../wire/calls/invocation.js";
import { pack, type Courier, type Parcel } from "./courier.js";
import { open, packError } from "./parcels.js";
import { isNodeId, PULSE_MS, QUEUE_GROUP, type NodeReport, type Subjects } from "./protocol.js";
import type { RemoteComponent } from "./remote-calls.js";

const IDS_PER_PULSE = 2000;

export interface Arrival extends ChainPosition {
  readonly service: string;
  readonly operation: string | Control;
  readonly args: unknown[];
  readonly headers: CallHeaders;
  /** The headers that continue the caller's trace, as over HTTP. */
  readonly trace: Record<string, string> | undefined;
}

/** A component that runs here. */
export interface LocalComponent extends RemoteComponent {
  enter(arrival: Arrival): Promise<unknown>;
}

interface Offer {
  component: LocalComponent;
  /** For calls to any replica. */
  readonly shared: Subscription;
  readonly own: readonly Subscription[];
  calls: number;
  errors: number;
}

/** Offers this node's components to the others. Whatever arrives is read within the limits. */
export class Replicas {
  private readonly offers = new Map<string, Offer>();
  /** The reply subjects of the calls in progress. */
  private readonly held = new Set<string>();
  private lastArrival = 0;

  constructor(
    private readonly node: string,
    private readonly connection: NatsConnection,
    private readonly courier: Courier,
    private readonly subjects: Subjects,
    private readonly onMessage: () => void,
  ) {}

  get report(): NodeReport["components"] {
    return [...this.offers].map(([name, { calls, errors }]) => ({ name, calls, errors }));
  }

  /** Offers exactly these from now on. */
  offer(components: readonly LocalComponent[]): void {
    const uris = new Set(components.map(({ uri }) => uri));
    for (const [uri, { shared, own }] of this.offers) {
      if (uris.has(uri)) continue;
      for (const subscription of [shared, ...own]) subscription.unsubscribe();
      this.offers.delete(uri);
    }
    for (const component of components) {
      const known = this.offers.get(component.uri);
      if (known) known.component = component;
      else this.offers.set(component.uri, this.subscribe(component));
    }
  }

  pulse(): void {
    const byCaller = new Map<string, number[]>();
    for (const reply of this.held) {
      const inbox = reply.slice(0, reply.lastIndexOf(".") + 1);
      const id = Number(reply.slice(inbox.length));
      append(byCaller, inbox, id);
    }
    for (const [inbox, ids] of byCaller) {
      while (ids.length > 0) {
        const message = pack({ kind: FRAME.working }, DEFAULT_LIMITS, (encoder) =>
          encoder.writeArguments(ids.splice(-IDS_PER_PULSE)),
        );
        this.courier.send(`${inbox}0`, message);
      }
    }
  }

  /** Leaves the queue groups, and answers all that the server had already sent here. */
  async drain(until: number): Promise<void> {
    await Promise.race([
      Promise.allSettled([...this.offers.values()].map(({ shared }) => shared.drain())),
      delay(8 * PULSE_MS, undefined, { ref: false }),
    ]);
    // A caller that has just located this node, or is in a conversation with it, may still be on its way.
    const isBusy = () => this.held.size > 0 || performance.now() < this.lastArrival + PULSE_MS;
    while (isBusy() && performance.now() < until) await delay(5);
  }

  private subscribe(component: LocalComponent): Offer {
    const listen = (node: string, queue?: string) =>
      this.connection.subscribe(this.subjects.calls(component.uri, node), {
        queue,
        callback: (error, message) => {
          this.onMessage();
          if (!error) this.receive(offer, message);
        },
      });
    const offer = {
      component,
      shared: listen("any", QUEUE_GROUP),
      own: [listen(this.node), listen("all")],
      calls: 0,
      errors: 0,
    };
    return offer;
  }

  private receive(offer: Offer, { data, reply = "" }: Msg): void {
    const { uri, limits, fingerprint } = offer.component;
    const answer = (message: Uint8Array) => {
      this.held.delete(reply);
      if (reply !== "") this.courier.send(reply, message);
    };
    const succeed = (value: unknown) =>
      answer(pack({ kind: FRAME.result }, limits, (encoder) => encoder.write(value, "result")));
    const fail = (error: unknown) => {
      offer.errors++;
      answer(packError(error, uri, limits));
    };
    this.lastArrival = performance.now();
    try {
      const parcel = this.courier.receive(`${uri} ${reply}`, data);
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
      offer.calls++;
      if (reply !== "") this.held.add(reply);
      const enter = () => offer.component.enter(arrival);
      (arrival.trace ? continueTrace(arrival.trace, enter) : enter()).then(succeed).catch(fail);
    } catch (error) {
      fail(error);
    }
  }
}

function readCall(parcel: Parcel, { limits }: LocalComponent, reply: string): Arrival {
  if (!isCall(parcel.kind)) throw failure("BAD_VALUE", "A call from another node is damaged.");
  return open(parcel, limits, (decoder) => {
    const [service, name] = decoder.readNames();
    const operation = controlOf(parcel.kind) ?? name;
    const args = decoder.readArguments();
    const given = decoder.read() as CallHeaders | undefined;
    const trace = decoder.read() as Arrival["trace"];
    const node = reply.split(".").at(-2);
    const callback = given?.callback && isNodeId(node) ? { ...given.callback, node } : undefined;
    const headers = given ? { ...given, callback, trail: undefined, isFromOutside: true } : FROM_OUTSIDE;
    return { service, operation, args, headers, trace, chain: parcel.chain, depth: parcel.depth };
  });
}

const FROM_OUTSIDE: CallHeaders = { isFromOutside: true };
