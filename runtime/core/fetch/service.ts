import { failureOf, Refusal } from "./failures.js";
import { FunctionTransport } from "./function-transport.js";
import { originOf, type FetchGrant } from "./grant.js";
import { NetworkTransport } from "./network-transport.js";
import type { FetchOutcome, ResponseHead } from "./protocol.js";
import { pastDeadline, Transfer, type Means } from "./transfer.js";
import { Turns } from "./turns.js";

/** Of one contribution. Further requests wait, and their sandbox's outbox bounds those. */
const MOST_TRANSFERS = 64;

/** One instance of a sandbox. The runtime, not the guest, says all of this. */
export interface Client {
  readonly name: string;
  /** That of the call that makes the request. */
  readonly deadline: number;
  /** Its members are called if the sandbox's thread dies. */
  readonly onDeath: Set<() => void>;
}

/** Makes the HTTP requests of one contribution's sandboxes, on the host's thread. */
export class FetchService {
  private readonly means: Means;
  /** By the client's name, and then by its id for the request. */
  private readonly transfers = new Map<string, Map<number, Transfer>>();

  constructor(grant: FetchGrant, messageSize: number) {
    const transport =
      typeof grant === "function"
        ? new FunctionTransport(grant)
        : new NetworkTransport(new Set(grant.allow.map(originOf)), messageSize);
    this.means = { transport, messageSize, turns: new Turns(MOST_TRANSFERS, messageSize) };
  }

  async open(
    { name, deadline, onDeath }: Client,
    id: number,
    request: unknown,
  ): Promise<FetchOutcome<ResponseHead>> {
    const own = this.transfers.get(name) ?? new Map<number, Transfer>();
    if (own.has(id)) return { failure: failureOf(new Refusal("another request has this id.")) };
    const cancel = () => transfer.end();
    const transfer = new Transfer(this.means, deadline, () => {
      onDeath.delete(cancel);
      own.delete(id);
      if (own.size === 0) this.transfers.delete(name);
    });
    onDeath.add(cancel);
    this.transfers.set(name, own.set(id, transfer));
    return transfer.open(request);
  }

  async read(client: string, id: number): Promise<FetchOutcome<Uint8Array | null>> {
    // Only the deadline ends a request without the guest's knowing.
    return this.transfers.get(client)?.get(id)?.read() ?? { failure: failureOf(pastDeadline()) };
  }

  cancel(client: string, id: number): void {
    this.transfers.get(client)?.get(id)?.end();
  }

  cancelAll(client: string): void {
    for (const transfer of this.transfers.get(client)?.values() ?? []) transfer.end();
  }

  close(): void {
    for (const client of this.transfers.keys()) this.cancelAll(client);
    this.means.transport.close?.();
  }
}
