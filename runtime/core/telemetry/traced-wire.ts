import { nameOf, type Request } from "../wire/calls/call-kind.js";
import type { CallHeaders } from "../wire/calls/headers.js";
import type { Invocation } from "../wire/calls/invocation.js";
import type { PendingCall } from "../wire/calls/pending-call.js";
import type { Switchboard } from "../wire/calls/switchboard.js";
import type { Step, Trail } from "../wire/calls/trail.js";
import { Wire, type Caller, type Receiver, type WireSpec } from "../wire/calls/wire.js";
import { now } from "../wire/channel/clock.js";
import { clip, faultOf, type Fault } from "./step-report.js";

export interface OpenStep {
  /** For the callee. */
  readonly trail: Trail;
  end(fault: Fault | undefined): void;
}

export interface Tracer {
  begin(step: Omit<Step, "id">): OpenStep;
}

/** The tracer of the host's thread, where the SDK lives. */
export interface HostTracer extends Tracer {
  /** Runs `task` with the span of `call` active. */
  within(call: Invocation, task: () => void): void;
  close(): void;
}

export interface WireTracing {
  readonly tracer: Tracer | undefined;
  /** As in the statistics. */
  readonly source: string;
}

/** A class of its own, so that an untraced wire pays for no check. */
class TracedWire extends Wire {
  constructor(
    private readonly tracer: Tracer,
    private readonly source: string,
    ...wire: ConstructorParameters<typeof Wire>
  ) {
    super(...wire);
  }

  override send(
    operation: Request,
    args: unknown[],
    onValue: Receiver,
    onError: Receiver,
    headers?: CallHeaders,
    onRefusal?: Receiver,
  ): PendingCall {
    const step = this.tracer.begin({
      source: this.source,
      target: this.route.name,
      service: this.service,
      operation: clip(nameOf(operation)),
      startedAt: now(),
      timeout: this.route.limits.timeout,
    });
    const succeed = (value: unknown) => {
      step.end(undefined);
      onValue(value);
    };
    const failing = (receive: Receiver) => (error: unknown) => {
      step.end(faultOf(error));
      receive(error);
    };
    const traced = { ...headers, trail: step.trail };
    return super.send(operation, args, succeed, failing(onError), traced, onRefusal && failing(onRefusal));
  }
}

export function openWire(
  board: Switchboard,
  spec: WireSpec,
  caller: Caller,
  sharesEventLoop: boolean,
  { tracer, source }: WireTracing,
): Wire {
  return tracer
    ? new TracedWire(tracer, source, board, spec, caller, sharesEventLoop)
    : new Wire(board, spec, caller, sharesEventLoop);
}
