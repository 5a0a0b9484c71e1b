import { failure } from "../../errors/exceptions.js";
import type { Control } from "../../wire/calls/call-kind.js";
import type { Invocation } from "../../wire/calls/invocation.js";
import type { Port } from "../../wire/calls/port.js";
import { timedOut } from "../../wire/calls/route.js";
import { now } from "../../wire/channel/clock.js";
import type { Environment, Target } from "../runner.js";
import type { Executor } from "./executor.js";
import { Outbox } from "./outbox.js";
import type { ReferenceOwner } from "./references.js";

export type FetchArguments = [client: string, id: number, deadline: number, request: unknown];

const OPERATIONS: readonly unknown[] = ["open", "read", "cancel"];
const ignore = () => undefined;

interface Owner extends Pick<ReferenceOwner, "callSync"> {
  readonly isAborted: boolean;
  enteredCall(): Invocation;
}

/** A sandbox's way to its contribution's FetchService. It takes the `FetchOperations` of fetch/protocol.ts. */
export class FetchTarget implements Pick<Target, "callSync" | "send"> {
  private readonly client = crypto.randomUUID();
  private readonly requests: Outbox;
  /** Reading and cancelling are what makes room for requests, so they must not compete with them. */
  private readonly sequels: Outbox;
  private isUsed = false;

  constructor(
    private readonly port: Port,
    private readonly owner: Owner,
    private readonly executor: Executor,
  ) {
    this.requests = new Outbox(executor.name, executor.limits);
    this.sequels = new Outbox(executor.name, executor.limits);
  }

  callSync(operation: string | Control, args: unknown[]): unknown {
    return this.owner.callSync(this.port, operation, this.argumentsOf(operation, args), undefined);
  }

  send(operation: string | Control, args: unknown[], resume: Parameters<Target["send"]>[2]): void {
    const { executor, owner } = this;
    const call = owner.enteredCall();
    const outbox = operation === "open" ? this.requests : this.sequels;
    outbox.send(this.port, operation, this.argumentsOf(operation, args), undefined, (hasFailed, outcome) => {
      const goOn = () => {
        if (now() > call.deadline) {
          // Entering the engine now would restart it, for a wait that was not its doing.
          executor.reject(call, timedOut(executor, call));
          executor.resume(call, () => resume(hasFailed, outcome));
        } else resume(hasFailed, outcome);
      };
      if (!owner.isAborted) executor.resume(call, goOn, executor.replies?.keep());
    });
  }

  /** Ends the requests of an instance that has gone. */
  close(): void {
    if (this.isUsed) this.port.send("cancelAll", [this.client], ignore, ignore);
  }

  private argumentsOf(operation: string | Control, [id, request]: unknown[]): FetchArguments {
    if (!OPERATIONS.includes(operation) || typeof id !== "number")
      throw failure("BAD_VALUE", "The call is not one that fetch makes.");
    this.isUsed = true;
    return [this.client, id, this.owner.enteredCall().deadline, operation === "open" ? request : undefined];
  }
}

/** For the built-in engines. Undefined unless the host has granted `fetch`. */
export const fetchTargetOf = (environment: Environment): FetchTarget | undefined =>
  (environment as { fetch?: FetchTarget }).fetch;
