import { randomBytes } from "node:crypto";
import { hostname } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import type { NatsConnection } from "@nats-io/transport-node";
import type { Assembly } from "../assembly/assembly.js";
import type { DistributionOptions } from "../extensions/distribution-options.js";
import type { Limits } from "../limits/limits.js";
import { connect } from "./connect.js";
import { Courier } from "./courier.js";
import { withRoom } from "./parcels.js";
import { PULSE_MS, ROLL_CALL, Subjects, VERSION, type NodeReport } from "./protocol.js";
import { RemoteCalls } from "./remote-calls.js";
import { Replicas, type Arrival } from "./replicas.js";
import { chooseLocal, describeRemote, isRemoteProxy, withRemoteProxies } from "./remote-proxies.js";

const FAREWELL_MS = 2000;

/** Makes a call that has arrived for the component `uri`. */
export type Admit = (uri: string, arrival: Arrival) => Promise<unknown>;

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

/** This process, as one member of a distributed domain. */
export class DomainNode {
  readonly calls: RemoteCalls;
  private readonly id = randomBytes(8).toString("hex");
  private readonly courier: Courier;
  private readonly replicas: Replicas;
  private readonly pulse: NodeJS.Timeout;

  private constructor(
    private readonly connection: NatsConnection,
    private readonly domain: string,
    private readonly components: readonly string[] | undefined,
    private readonly limits: Limits,
    { log, onMessage }: NodeHost,
  ) {
    const subjects = new Subjects(domain);
    this.courier = new Courier(connection, withRoom(limits).messageSize);
    this.calls = new RemoteCalls(this.courier, subjects, subjects.replies(this.id));
    this.replicas = new Replicas(this.id, connection, this.courier, subjects, onMessage);
    connection.subscribe(`${this.calls.inbox}*`, {
      callback: (error, message) => {
        onMessage();
        if (!error) this.calls.receive(message, limits);
      },
    });
    connection.subscribe(ROLL_CALL, {
      callback: (error, message) => {
        if (!error) message.respond(JSON.stringify(this.report()));
      },
    });
    this.pulse = setInterval(() => {
      for (const part of [this.courier, this.calls, this.replicas]) part.pulse();
    }, PULSE_MS);
    void this.followConnection(log);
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
        enter: (arrival) => admit(component.uri, arrival),
      })),
    );
    await this.flush();
  }

  drain(): Promise<void> {
    return this.replicas.drain(performance.now() + this.limits.timeout);
  }

  async close(): Promise<void> {
    await this.flush();
    clearInterval(this.pulse);
    await this.connection.close();
    this.calls.setConnected(false);
  }

  /** Bounded, since the server may be away. */
  private async flush(): Promise<void> {
    await Promise.race([
      this.courier.flush().catch(() => undefined),
      delay(FAREWELL_MS, undefined, { ref: false }),
    ]);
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

  private async followConnection(log: (text: string) => void): Promise<void> {
    for await (const { type } of this.connection.status()) {
      if (type !== "disconnect" && type !== "reconnect") continue;
      this.calls.setConnected(type === "reconnect");
      log(type === "reconnect" ? "Connected again." : "The connection was lost. Reconnecting.");
    }
  }
}
