import {
  failure,
  isFailure,
  messageOf,
  type Connection,
  type Limits,
  type OutgoingCall,
} from "../../../spi.js";
import { urlOf, type Address } from "./address.js";
import { NotSent, RmiClient, type Answer, type Request } from "./jrmp/client.js";
import { Lease } from "./jrmp/lease.js";
import { authority, BY_HASH, OBJECT, readStub, REGISTRY } from "./jrmp/protocol.js";
import { Place } from "./mapping/codecs.js";
import { errorFor, exceptionText, NO_SUCH_OBJECT, NOT_BOUND } from "./mapping/exceptions.js";
import type { Method, RemoteInterface } from "./mapping/methods.js";

/** Looks its object up on the first call, and again when that has gone. */
export class RmiReference implements Connection {
  private readonly client: RmiClient;
  private readonly methods: ReadonlyMap<string, Method>;
  private url = "the RMI service";
  private finding: Promise<Lease> | undefined;
  private lease: Lease | undefined;

  constructor(
    private readonly locate: () => Address,
    { methods }: RemoteInterface,
    private readonly limits: Limits,
  ) {
    this.client = new RmiClient(limits);
    this.methods = new Map(methods.map((method) => [method.operation.name, method]));
  }

  async invoke({ operation, args, signal }: OutgoingCall): Promise<unknown> {
    const { limits } = this;
    const method = this.methods.get(operation);
    if (method === undefined) throw failure("NO_SUCH_OPERATION", `The contract has no "${operation}".`);
    const { hash, result } = method;
    const request = {
      operation: BY_HASH,
      hash,
      args: method.argsToJava(args, limits),
      result: result?.descriptor,
    };
    const { value, thrown } = await this.deliver(request, signal, true).catch((error: unknown) => {
      if (isFailure(error)) throw error;
      if (signal.aborted) throw failure("TIMEOUT", `${this.url} did not answer in time.`);
      throw failure("UNREACHABLE", `The call to ${this.url} failed. ${messageOf(error)}`, { cause: error });
    });
    if (thrown) throw errorFor(thrown, method, this.url, limits);
    return result?.fromJava(value, Place.root("result", limits));
  }

  async close(): Promise<void> {
    await this.lease?.release();
    this.client.close();
  }

  /** Tries again only where the method is known not to have run. */
  private async deliver(request: Request, signal: AbortSignal, mayRetry: boolean): Promise<Answer> {
    const finding = (this.finding ??= this.find(this.locate()));
    const lease = await finding;
    try {
      const answer = await this.client.call(lease.stub, request, signal);
      // One that the method itself throws arrives inside a ServerException.
      if (answer.thrown?.type.name === NO_SUCH_OBJECT.name) throw new NotSent("It is no longer exported.");
      return answer;
    } catch (error) {
      if (!(error instanceof NotSent)) throw error;
      lease.abandon();
      if (this.finding === finding) this.finding = this.lease = undefined;
      if (mayRetry && !signal.aborted) return this.deliver(request, signal, false);
      const remedy = "If that address is wrong, set java.rmi.server.hostname in its JVM.";
      throw new Error(`Its stub leads to ${authority(lease.stub)}: ${error.message} ${remedy}`, {
        cause: error,
      });
    }
  }

  /** Calls share it, so it has a time limit of its own. */
  private async find(address: Address): Promise<Lease> {
    const { client, limits } = this;
    this.url = urlOf(address);
    const signal = AbortSignal.timeout(Math.min(limits.timeout, 2 ** 31 - 1));
    const args = [[OBJECT, address.name] as const];
    const request = { operation: REGISTRY.lookup, hash: REGISTRY.hash, args, result: OBJECT };
    try {
      const { value, thrown, uid } = await client.call({ ...address, id: REGISTRY.id }, request, signal);
      if (thrown?.type.name === NOT_BOUND.name) throw new Error("Nothing is bound to that name.");
      if (thrown) throw new Error(`Its registry threw ${thrown.type.name}: ${exceptionText(thrown)}`);
      const lease = new Lease(await readStub(value, limits), client);
      this.lease = lease;
      await lease.keep();
      // Without it the registry only holds the object a while longer.
      await client.acknowledge(address, uid, signal).catch(() => undefined);
      return lease;
    } catch (error) {
      this.finding = undefined;
      throw error;
    }
  }
}
