import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import type { NatsConnection } from "@nats-io/transport-node";
import type { Assembly } from "../assembly/assembly.js";
import { failure } from "../errors/exceptions.js";
import type { DistributionOptions } from "../extensions/distribution-options.js";
import type { Limits } from "../limits/limits.js";
import { FRAME } from "../wire/calls/frames.js";
import { ChainOrigins } from "./chain-origins.js";
import { connect } from "./connect.js";
import { Link } from "./link.js";
import { Outbox } from "./outbox.js";
import { packNote, withRoom } from "./parcels.js";
import { PULSE_MS, ROLL_CALL, SILENT_PULSES, Subjects, VERSION, type NodeReport } from "./protocol.js";
import { Receiver } from "./receiver.js";
import { RemoteCalls } from "./remote-calls.js";
import { Replicas, type Arrival } from "./replicas.js";
import { chooseLocal, describeRemote, isRemoteProxy, withRemoteProxies } from "./remote-proxies.js";
import { Sender } from "./sender.js";

const FAREWELL_MS = 2000;

/** Makes a call that has arrived for the component `uri`. It `isVisitor` if its chain began on another node. */
export type Admit = (uri: string, arrival: Arrival, isVisitor: boolean) => Promise<unknown>;

export interface NodeHost {
  readonly log: (text: string) => void;
  /** Runs before each call or reply that arrives. */
  readonly onMessage: () => void;
}

function defaultDomain({ structure }: Assembly): string {
  return structure.top.composites
    .map(({ qualifiedName }) => qualifiedName)
    .sort()
    .join(" ");
}

/** The server may be away. */
async function bounded(roundTrip: Promise<void>): Promise<void> {
  await Promise.race([roundTrip.catch(() => undefined), delay(FAREWELL_MS, undefined, { ref: false })]);
}

/** This process, as one member of a distributed domain. */
export class DomainNode {
  readonly calls: RemoteCalls;
  private readonly id = randomBytes(8).toString("hex");
  private readonly origins = new ChainOrigins(this.id);
  private readonly subjects: Subjects;
  private readonly link: Link;
  private readonly outbox: Outbox;
  private readonly replicas: Replicas;
  private readonly timer: NodeJS.Timeout;
  private pulses = 0;
  /** The last pulse up to which this node has read all that the server had for it. */
  private caughtUpAt = 0;
  private isAsking = false;
  private arrivals = 0;
  private lastArrivalAt = 0;
  private hasServed = false;

  private constructor(
    connection: NatsConnection,
    private readonly domain: string,
    private readonly components: readonly string[] | undefined,
    private readonly limits: Limits,
    { log, onMessage }: NodeHost,
  ) {
    const subjects = (this.subjects = new Subjects(domain));
    const link = (this.link = new Link(connection, {
      log,
      onMessage,
      onRefusal: (subject, reason) => this.calls.refuse(subject, reason),
      onConnect: () => {
        this.calls.setConnected(true);
        this.outbox.setPaused(false);
      },
      onDisconnect: (reason) => {
        this.outbox.setPaused(true);
        this.calls.setConnected(false, reason);
        sender.withdrawStarted();
      },
    }));
    this.outbox = new Outbox(link);
    const sender = new Sender(link, this.outbox);
    const receiver = new Receiver(link, withRoom(limits).messageSize);
    this.calls = new RemoteCalls(link, sender, receiver, subjects, subjects.replies(this.id), this.origins);
    this.replicas = new Replicas(this.id, link, sender, receiver, subjects);
    link.subscribe(ROLL_CALL, ({ reply }) => {
      if (reply) link.publish(reply, Buffer.from(JSON.stringify(this.report())));
    });
    this.timer = setInterval(() => {
      this.calls.pulse(++this.pulses);
      for (const part of [sender, receiver, this.replicas]) part.pulse();
      this.measureLag();
    }, PULSE_MS);
  }

  static async join(
    assembly: Assembly,
    options: DistributionOptions,
    limits: Limits,
    host: NodeHost,
  ): Promise<DomainNode> {
    // A wrong name is refused before anything connects.
    chooseLocal(assembly, options.components);
    return new DomainNode(
      await connect(options),
      options.domain ?? defaultDomain(assembly),
      options.components,
      limits,
      host,
    );
  }

  /** Gives the assembly with a proxy for each component that runs elsewhere. */
  localize(assembly: Assembly): Assembly {
    return withRemoteProxies(assembly, chooseLocal(assembly, this.components), this);
  }

  /** Takes calls for the components of a localized assembly that run here. */
  async serve(assembly: Assembly, admit: Admit): Promise<void> {
    const local = assembly.components.filter((component) => !isRemoteProxy(component));
    this.replicas.offer(
      local.map((component) => ({
        ...describeRemote(component),
        enter: (arrival) =>
          arrival.origin === this.id
            ? admit(component.uri, arrival, false)
            : this.origins.during(arrival.chain, arrival.origin, () => admit(component.uri, arrival, true)),
      })),
    );
    const shared = this.replicas.sharedSubjects;
    // A node that may not reply learns it now, and not at the first call.
    if (shared.length > 0) this.link.publish(`${this.subjects.replies(this.id)}0`, packNote(FRAME.working));
    await bounded(this.link.settle());
    const refusal = [this.calls.subscription, ...shared]
      .map((each) => this.link.refusalOf(each))
      .find(Boolean);
    // An update goes through, and the log has the refusal.
    if (refusal && !this.hasServed)
      throw failure("UNREACHABLE", `This node cannot take part in its domain. ${refusal}`);
    this.hasServed = true;
  }

  drain(): Promise<void> {
    return this.replicas.drain(performance.now() + this.limits.timeout);
  }

  async close(): Promise<void> {
    await bounded(this.outbox.flush());
    clearInterval(this.timer);
    await this.link.close();
    this.calls.setConnected(false);
  }

  /** A round trip to the server waits behind all that is queued in either direction, and so tells slowness from silence. */
  private measureLag(): void {
    const { pulses, link } = this;
    if (link.arrivals !== this.arrivals) this.lastArrivalAt = pulses;
    this.arrivals = link.arrivals;
    if (this.isAsking) {
      if (pulses - this.lastArrivalAt < SILENT_PULSES && this.replicas.sharedSubjects.length > 0)
        link.publish(this.subjects.behind, packNote(FRAME.behind, [this.id, pulses - this.caughtUpAt]));
    } else if (this.lastArrivalAt === pulses || this.calls.isWaiting) {
      this.isAsking = true;
      const answered = () => {
        this.caughtUpAt = pulses;
        this.calls.judge(pulses);
      };
      void this.outbox
        .flush()
        .then(answered, () => undefined)
        .finally(() => (this.isAsking = false));
    } else {
      this.caughtUpAt = pulses;
    }
  }

  private report(): NodeReport {
    return {
      version: VERSION,
      id: this.id,
      domain: this.domain,
      host: hostname(),
      pid: process.pid,
      components: this.replicas.report,
    };
  }
}
