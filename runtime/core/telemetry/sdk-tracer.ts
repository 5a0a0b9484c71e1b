import { clearInterval, setInterval } from "node:timers";
import type { Context, Span, Tracer } from "@opentelemetry/api";
import type { Invocation } from "../wire/calls/invocation.js";
import type { Origin, Step, Trail } from "../wire/calls/trail.js";
import { now } from "../wire/channel/clock.js";
import type { Api } from "./api.js";
import { RecentContexts } from "./recent-contexts.js";
import type { Fault, StepReport } from "./step-report.js";
import type { HostTracer, OpenStep } from "./traced-wire.js";

const SWEEP_MS = 5000;
const MAX_DRIFT_MS = 10;
const LOST: Fault = { type: "CRASHED", message: "Its caller's thread never said how the call ended." };

/** The statistics name a binding's end of a wire after its element. */
const isBinding = (name: string) => /^binding\.\S+ /.test(name);

interface OpenSpan {
  readonly span: Span;
  readonly context: Context;
  /** Absent if this thread made the call, and so is sure to end it. */
  readonly lostAt?: number;
}

/** Makes the spans of one domain, for its own thread's calls and for those that workers report. */
export class SdkTracer implements HostTracer {
  private readonly tracer: Tracer;
  /** By a step's id, or an origin's `spanId`. */
  private readonly open = new Map<string, OpenSpan>();
  private readonly ended = new RecentContexts();
  private readonly sweeper = setInterval(() => this.endLost(now()), SWEEP_MS).unref();
  private epoch = Date.now() - now();

  constructor(private readonly api: Api) {
    this.tracer = api.trace.getTracer("pienza");
  }

  begin(step: Omit<Step, "id">): OpenStep {
    const opened = this.start(step, this.api.context.active());
    const { traceId, spanId, traceFlags } = opened.span.spanContext();
    this.open.set(spanId, opened);
    return {
      trail: { origin: { traceId, spanId, traceFlags, isRecording: opened.span.isRecording() }, steps: [] },
      end: (fault) => this.end(spanId, now(), fault),
    };
  }

  within({ headers }: Invocation, task: () => void): void {
    const trail = headers?.trail;
    this.api.context.with(trail ? this.follow(trail) : this.api.ROOT_CONTEXT, task);
  }

  report({ trail, endedAt, fault }: StepReport): void {
    this.follow(trail);
    this.end(trail.steps.at(-1)?.id ?? "", endedAt, fault);
  }

  close(): void {
    clearInterval(this.sweeper);
    this.endLost(Infinity);
  }

  /** The context of a trail's last step. Starts the spans that it is the first to tell of. */
  private follow({ origin, steps }: Trail): Context {
    let context = this.contextOf(origin);
    for (const step of steps) {
      let known = this.find(step.id);
      // An old ancestor may have ended and been forgotten, and must not get a second span.
      if (known === undefined && (step === steps.at(-1) || step.startedAt > this.ended.forgottenUntil)) {
        const opened = this.start(step, context);
        this.open.set(step.id, { ...opened, lostAt: step.startedAt + step.timeout + SWEEP_MS });
        known = opened.context;
      }
      context = known ?? context;
    }
    return context;
  }

  private contextOf(origin: Origin | undefined): Context {
    const { trace, ROOT_CONTEXT } = this.api;
    if (origin === undefined) return ROOT_CONTEXT;
    const { traceId, spanId, traceFlags } = origin;
    return this.find(spanId) ?? trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId, traceFlags });
  }

  private find(id: string): Context | undefined {
    return this.open.get(id)?.context ?? this.ended.get(id);
  }

  private start(
    { source, target, service, operation, startedAt }: Omit<Step, "id">,
    parent: Context,
  ): OpenSpan {
    const { SpanKind, trace } = this.api;
    const outward = isBinding(target) ? SpanKind.CLIENT : SpanKind.INTERNAL;
    const options = {
      kind: isBinding(source) ? SpanKind.SERVER : outward,
      startTime: this.timeOf(startedAt),
      attributes: {
        "pienza.source": source,
        "pienza.target": target,
        "pienza.operation": operation,
        ...(service !== "" && { "pienza.service": service }),
      },
    };
    const span = this.tracer.startSpan(`${target}.${operation}`, options, parent);
    return { span, context: trace.setSpan(parent, span) };
  }

  private end(id: string, at: number, fault: Fault | undefined): void {
    const opened = this.open.get(id);
    if (opened === undefined) return;
    const { span, context } = opened;
    this.open.delete(id);
    this.ended.add(id, this.api.trace.setSpanContext(context, span.spanContext()));
    if (fault) {
      span.setAttribute("error.type", fault.type);
      span.setStatus({ code: this.api.SpanStatusCode.ERROR, message: fault.message });
    }
    span.end(this.timeOf(at));
  }

  private endLost(at: number): void {
    for (const [id, { lostAt }] of this.open)
      if (lostAt !== undefined && lostAt < at) this.end(id, now(), LOST);
  }

  /** One offset keeps children within their parents. It moves only when the wall clock has, as after a suspend. */
  private timeOf(at: number): number {
    const epoch = Date.now() - now();
    if (Math.abs(epoch - this.epoch) > MAX_DRIFT_MS) this.epoch = epoch;
    return this.epoch + at;
  }
}
