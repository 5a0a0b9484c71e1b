import { failure, type ServiceRuntimeException } from "../../errors/exceptions.js";
import type { ComponentLimits } from "../../limits/limits.js";
import { DURATION } from "../../limits/quantity.js";
import { isLifecycleStep, type CallKind } from "./call-kind.js";
import { ComponentStatus } from "./component-status.js";
import type { CallHeaders } from "./headers.js";

export const HOST_THREAD = 0;
/** A thread keeps its number when it is replaced, and each of its lives has another. */
export const HOST_LIFE = 0;

/** Where a component runs, in a form that can be posted to a thread. */
export interface RouteSpec {
  readonly id: number;
  readonly name: string;
  readonly limits: ComponentLimits;
  readonly replicas: readonly { readonly thread: number; readonly status: SharedArrayBuffer }[];
}

export interface Replica {
  readonly thread: number;
  readonly status: ComponentStatus;
  inFlight: number;
}

/** One thread's way to one component. */
export class Route {
  id: number;
  readonly name: string;
  limits: ComponentLimits;
  inFlight = 0;
  private replicas: readonly Replica[] = [];
  private fixed: Replica | undefined = undefined;

  constructor(
    spec: RouteSpec,
    private readonly fromThread: number,
  ) {
    this.id = spec.id;
    this.name = spec.name;
    this.limits = spec.limits;
    this.leadTo(spec);
  }

  /** Sends later calls to `spec`. Gives the replicas that it led to before. */
  leadTo({ id, limits, replicas }: RouteSpec): readonly Replica[] {
    const before = this.replicas;
    this.id = id;
    this.limits = limits;
    this.replicas = replicas.map(({ thread, status }) => ({
      thread,
      status: new ComponentStatus(status),
      inFlight: 0,
    }));
    this.fixed =
      replicas.length === 1
        ? this.replicas[0]
        : this.replicas.find(({ thread }) => thread === this.fromThread);
    return before;
  }

  /** The replica on this thread if there is one, else the least busy of those that are up. */
  choose(headers: CallHeaders | undefined): Replica {
    if (headers && this.replicas.length > 1) {
      // A callback returns to the replica that called, and a conversation stays with one.
      const { returnTo, conversation } = headers;
      const caller = this.replicas.find((replica) => replica.thread === returnTo?.thread);
      if (caller) return caller;
      if (conversation !== undefined)
        return this.replicas[hash(conversation) % this.replicas.length] as Replica;
    }
    return this.fixed ?? this.replicas.reduce((best, next) => (load(next) < load(best) ? next : best));
  }
}

function hash(text: string): number {
  let sum = 0;
  for (let index = 0; index < text.length; index++) sum = Math.imul(sum ^ text.charCodeAt(index), 0x01000193);
  return sum >>> 8;
}

const load = ({ inFlight, status }: Replica) => inFlight + (status.isDown && status.isInDemand ? 1e9 : 0);

type Named = Pick<Route, "name" | "limits">;

/** Without `call`, it was loading or stopping. */
export function timedOut(
  { name, limits }: Named,
  call?: { readonly kind: CallKind; readonly operation: string },
): ServiceRuntimeException {
  const what =
    call?.kind === "handle" && call.operation === "_pull"
      ? `Making the next item of a stream of ${name}`
      : call && !isLifecycleStep(call.kind)
        ? `${name}.${call.operation}`
        : `Loading or stopping ${name}`;
  return failure(
    "TIMEOUT",
    `${what} did not finish within ${DURATION.format(limits.timeout)}. Make it faster, or raise the component's timeout.`,
    { component: name },
  );
}

export const endedHandle = (owner: string): ServiceRuntimeException =>
  failure(
    "CLOSED",
    `The handle or stream has ended, or ${owner}, which gave it, has restarted or been removed.`,
    {
      component: owner,
    },
  );

export function overloaded({ name, limits }: Named): ServiceRuntimeException {
  return failure(
    "OVERLOADED",
    `${name} has ${limits.waitingCalls} calls waiting already. Call it less often, or raise limits.waitingCalls.`,
    { component: name },
  );
}
