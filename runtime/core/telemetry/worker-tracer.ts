import type { Invocation } from "../wire/calls/invocation.js";
import type { Switchboard } from "../wire/calls/switchboard.js";
import type { Step, Trail } from "../wire/calls/trail.js";
import { Wire, type WireSpec } from "../wire/calls/wire.js";
import { now } from "../wire/channel/clock.js";
import type { StepReport } from "./step-report.js";
import type { OpenStep, Tracer } from "./traced-wire.js";

const NO_TRAIL: Trail = { origin: undefined, steps: [] };

const ignore = () => undefined;

interface TracedComponent {
  readonly limits: { readonly chainDepth: number };
  readonly currentCall: Invocation | undefined;
}

/** Times one component's outgoing calls, and reports each to the host's collector. */
export class WorkerTracer implements Tracer {
  private readonly collector: Wire;
  private readonly idPrefix = crypto.randomUUID().slice(0, 13);
  private lastId = 0;

  constructor(
    board: Switchboard,
    collector: WireSpec,
    private readonly component: TracedComponent,
  ) {
    const { limits } = collector.target;
    const caller = { limits, wantsExactValues: false, nextPosition: () => ({ chain: 0, depth: 1 }) };
    this.collector = new Wire(board, collector, caller, false);
  }

  begin(step: Omit<Step, "id">): OpenStep {
    const { currentCall, limits } = this.component;
    // Work that outlives its call starts a trace of its own, as it does a chain.
    const given = currentCall?.isSettled === false ? currentCall.headers?.trail : undefined;
    const { origin, steps } = given ?? NO_TRAIL;
    if (origin?.isRecording === false) return { trail: { origin, steps }, end: ignore };
    // One-way calls may go to and fro for ever.
    const earlier = steps.slice(-limits.chainDepth);
    const trail = { origin, steps: [...earlier, { ...step, id: `${this.idPrefix}.${++this.lastId}` }] };
    return {
      trail,
      // A collector that has fallen behind refuses it, which costs a span and no call.
      end: (fault) =>
        this.collector.send(
          "report",
          [{ trail, endedAt: now(), fault } satisfies StepReport],
          ignore,
          ignore,
        ),
    };
  }
}
