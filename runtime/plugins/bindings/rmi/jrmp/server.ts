// One port: a registry that peers can only read, a collector, and the objects that are bound there.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type Socket } from "node:net";
import type { StartContext } from "../../../../spi.js";
import {
  ACCESS,
  exception,
  NO_SUCH_OBJECT,
  NOT_BOUND,
  UNKNOWN_METHOD,
  UNMARSHAL,
} from "../mapping/exceptions.js";
import { arrayClass, descriptorOf, isObject, type JavaObject, type JavaValue } from "../serial/model.js";
import {
  authority,
  BY_HASH,
  COLLECTOR,
  javaLease,
  javaStub,
  newVmId,
  OBJECT,
  OBJECT_ID_SIZE,
  REGISTRY,
  type Endpoint,
} from "./protocol.js";
import { Session, type CallHeader, type Handler, type Outcome } from "./session.js";

const MAX_CONNECTIONS = 1024;
const EVERY_ADDRESS = new Set(["0.0.0.0", "::"]);

export interface Exported {
  readonly interfaceName: string;
  handlerFor(hash: bigint): Handler | undefined;
}

interface Entry {
  /** It outlives an update, and so do the stubs that peers hold. */
  readonly id: Buffer;
  /** During an update there are two, and the later takes the calls. */
  readonly versions: Exported[];
}

const answering = (parameters: string[], answer: (args: JavaValue[]) => Outcome): Handler => ({
  parameters,
  run: (args, reply) => reply(answer(args)),
});

const unknownMethod = () => exception(UNMARSHAL, `${UNKNOWN_METHOD}: the object has no such method`);

/** A service lives as long as its domain, so every lease is granted and none is tracked. */
function collector({ operation, hash }: CallHeader): Handler | JavaObject {
  if (hash !== COLLECTOR.hash) return unknownMethod();
  if (operation === COLLECTOR.clean) return answering([OBJECT, "J", OBJECT, "Z"], () => ({ value: null }));
  if (operation !== COLLECTOR.dirty) return unknownMethod();
  return answering([OBJECT, "J", OBJECT], ([, , asked]) => {
    // A lease names a VMID only for a client that came without one.
    const hasId = isObject(asked) && isObject(asked.fields.get("vmid"));
    return { descriptor: OBJECT, value: javaLease(hasId ? null : newVmId()) };
  });
}

export class RmiServer {
  private readonly entries = new Map<string, Entry>();
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true });
  /** Rejects if the port cannot be opened. */
  readonly listening: Promise<unknown>;

  constructor(
    private readonly endpoint: Endpoint,
    { limits, log }: StartContext,
  ) {
    this.server.maxConnections = MAX_CONNECTIONS;
    this.server.on("connection", (socket) => {
      this.sockets.add(socket);
      socket.on("error", () => socket.destroy()).on("close", () => this.sockets.delete(socket));
      void new Session(socket, (header) => this.dispatch(header), limits).run();
    });
    this.listening = once(this.server.listen(endpoint.port, endpoint.host), "listening").then(() =>
      this.server.on("error", (error) => log(`${authority(endpoint)}: ${error.message}`)),
    );
  }

  has(name: string): boolean {
    return this.entries.has(name);
  }

  bind(name: string, object: Exported): void {
    const entry = this.entries.get(name) ?? { id: randomBytes(OBJECT_ID_SIZE), versions: [] };
    entry.versions.push(object);
    this.entries.set(name, entry);
  }

  unbind(name: string, object: Exported): void {
    const { versions = [] } = this.entries.get(name) ?? {};
    if (versions.includes(object)) versions.splice(versions.indexOf(object), 1);
    if (versions.length === 0) this.entries.delete(name);
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }

  private dispatch(header: CallHeader): Handler | JavaObject {
    if (header.id.equals(REGISTRY.id)) return this.registry(header);
    if (header.id.equals(COLLECTOR.id)) return collector(header);
    const object = [...this.entries.values()].find(({ id }) => id.equals(header.id))?.versions.at(-1);
    if (object === undefined) return exception(NO_SUCH_OBJECT, "no such object in table");
    return (header.operation === BY_HASH ? object.handlerFor(header.hash) : undefined) ?? unknownMethod();
  }

  private registry({ operation, hash, localAddress }: CallHeader): Handler | JavaObject {
    if (hash !== REGISTRY.hash) return unknownMethod();
    if (operation === REGISTRY.lookup)
      return answering([OBJECT], ([name]) => this.lookUp(name, localAddress));
    if (operation !== REGISTRY.list)
      return exception(ACCESS, "This registry holds its domain's services. Peers cannot bind or unbind.");
    const type = arrayClass(descriptorOf("java.lang.String"));
    const items = [...this.entries.keys()];
    return answering([], () => ({ descriptor: OBJECT, value: { kind: "array", type, items } }));
  }

  private lookUp(given: JavaValue | undefined, localAddress: string): Outcome {
    const name = typeof given === "string" ? given : "";
    const entry = this.entries.get(name);
    const object = entry?.versions.at(-1);
    if (entry === undefined || object === undefined) return { thrown: exception(NOT_BOUND, name) };
    const { host, port } = this.endpoint;
    const stub = { host: EVERY_ADDRESS.has(host) ? localAddress : host, port, id: entry.id };
    return { descriptor: OBJECT, value: javaStub(object.interfaceName, stub) };
  }
}
