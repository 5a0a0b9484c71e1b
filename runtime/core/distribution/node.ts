import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import type { NatsConnection } from "@nats-io/transport-node";
import type { Assembly } from "../assembly/assembly.js";
import { failure } from "../errors/exceptions.js";
import type { DistributionOptions } from "../extensions/distribution-options.js";
import type { ComponentServer } from "../isolates/serving/component-server.js";
import type { Parent } from "../isolates/serving/call-stack.js";
import type { Limits } from "../limits/limits.js";
import { nameOf } from "../wire/calls/call-kind.js";
import type { CallScope } from "../wire/calls/call-scope.js";
import { FRAME } from "../wire/calls/frames.js";
import type { Arrival } from "./call-parcels.js";
import { ChainOrigins } from "./chain-origins.js";
import { connect } from "./connect.js";
import { Gateway } from "./gateway.js";
import { Link } from "./link.js";
import { NodeHandles } from "./node-handles.js";
import { Outbox } from "./outbox.js";
import { packNote, withRoom } from "./parcels.js";
import { PULSE_MS, ROLL_CALL, SILENT_PULSES, Subjects, VERSION, type NodeReport } from "./protocol.js";
import { Receiver } from "./receiver.js";
import { RemoteCalls } from "./remote-calls.js";
import { Replicas } from "./replicas.js";
import { chooseLocal, describeRemote, isRemoteProxy, withRemoteProxies } from "./remote-proxies.js";
import { Sender } from "./sender.js";

const FAREWELL_MS = 2000;

/** Makes a call that has arrived for the component `uri`. */
export type Admit = (uri: string, arrival: Arrival, parent: Parent) => Promise<unknown>;

export interface NodeHost {
  readonly log: (text: string) => void;
  /** That of the host's thread. */
  readonly server: ComponentServer;
  /** One that no component has. */
  readonly componentId: number;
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
  private readonly handles: NodeHandles;
  private readonly server: ComponentServer;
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
    { log, server, componentId }: NodeHost,
  ) {
    this.server = server;
    const subjects = (this.subjects = new Subjects(domain));
    const link = (this.link = new Link(connection, {
      log,
      onMessage: () => server.board.pump.startSlice(),
      onRefusal: (subject, reason) => this.calls.refuse(subject, reason),
      onConnect: () => {
        this.calls.setConnected(true);
        this.outbox.setPaused(false);
      },
      onDisconnect: (reason) => {
        this.outbox.setPaused(true);
        this.calls.setConnected(false, reason);
        sender.withdrawStarted();
        this.handles.endAll();
      },
    }));
    this.outbox = new Outbox(link);
    const sender = new Sender(link, this.outbox);
    const receiver = new Receiver(link, withRoom(limits).messageSize);
    const gateway = new Gateway(server.board, componentId, limits, log);
    const handles = (this.handles = new NodeHandles(this.id, gateway, link, subjects, (address, call) =>
      this.calls.sendToHandle(address, call),
    ));
    const inbox = subjects.replies(this.id);
    this.calls = new RemoteCalls(link, sender, receiver, subjects, inbox, this.origins, handles);
    this.replicas = new Replicas(this.id, link, sender, receiver, subjects, handles, {
      uri: "a handle",
      fingerprint: 0,
      limits,
      enter: (arrival, scope) => this.enter(arrival, scope, (parent) => this.callLent(arrival, parent)),
    });
    link.subscribe(ROLL_CALL, ({ reply }) => {
      if (reply) link.publish(reply, Buffer.from(JSON.stringify(this.report())));
    });
    this.timer = setInterval(() => {
      this.calls.pulse(++this.pulses);
      for (const part of [sender, receiver, this.replicas]) part.pulse();
      handles.loans.pulse(this.pulses);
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
        enter: (arrival, scope) =>
          this.enter(arrival, scope, (parent) => admit(component.uri, arrival, parent)),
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

  drain(isDismissed: () => boolean): Promise<void> {
    const until = performance.now() + this.limits.timeout;
    return this.replicas.drain(() => isDismissed() || performance.now() >= until);
  }

  async close(): Promise<void> {
    this.replicas.close();
    this.calls.close();
    this.handles.endAll();
    this.handles.gateway.close();
    await bounded(this.outbox.flush());
    clearInterval(this.timer);
    await this.link.close();
  }

  /** A call from another node keeps its place in its chain. */
  private enter(
    { chain, depth, flags, origin }: Arrival,
    scope: CallScope,
    make: (parent: Parent) => Promise<unknown>,
  ): Promise<unknown> {
    const parent = { chain, depth: depth - 1, flags, scope, isSettled: false };
    if (origin === this.id) return make(parent);
    const { board, stack } = this.server;
    // Under the id of one of this node's own requests, it would run in that request's context.
    if (board.contexts?.isOfHost(chain)) parent.chain = stack.newChain();
    return this.origins.during(chain, origin, () => make(parent));
  }

  private callLent(
    { service, operation, args, headers, horizon }: Arrival,
    parent: Parent,
  ): Promise<unknown> {
    const { loans, gateway } = this.handles;
    const handle = loans.find(service);
    if (handle === undefined)
      throw failure(
        "CLOSED",
        "The handle or stream has ended, because a node lost its connection or fell silent.",
      );
    const position = { ...this.server.stack.positionAfter(parent, 0), horizon };
    return gateway.call(handle, nameOf(operation), args, headers, position);
  }

  /** A round trip to the server waits behind all that is queued in either direction, and so tells slowness from silence. */
  private measureLag(): void {
    const { pulses, link } = this;
    if (link.arrivals !== this.arrivals) this.lastArrivalAt = pulses;
    this.arrivals = link.arrivals;
    if (this.isAsking) {
      const isCalled = this.replicas.sharedSubjects.length > 0 || this.handles.loans.size > 0;
      if (pulses - this.lastArrivalAt < SILENT_PULSES && isCalled)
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
