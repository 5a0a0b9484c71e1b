import { setTimeout as delay, setImmediate as nextTurn } from "node:timers/promises";
import { WireStats, type WireCounts } from "../../core/wire/calls/wire-stats.js";
import { now } from "../../core/wire/channel/clock.js";

/** Node's timers are no finer than this, so a nearer start is awaited by turning the event loop. */
const TIMER_RESOLUTION_MS = 2;

export interface Load {
  /** Calls in flight: always, or at most if there is a `rate`. */
  readonly concurrency: number;
  /** Calls to start each second, however slowly they are answered. */
  readonly rate: number | undefined;
}

export interface Outcome {
  readonly ms: number;
  /** Of the calls that succeeded. */
  readonly counts: WireCounts;
  /** How many calls failed, by code or name. */
  readonly errors: ReadonlyMap<string, number>;
  readonly firstError: unknown;
  /** Calls of a fixed rate that could not be started in time. */
  readonly unsent: number;
}

class Tally {
  readonly stats = new WireStats();
  readonly errors = new Map<string, number>();
  firstError: unknown;

  fail(error: unknown): void {
    const { code, name } = error as { code?: unknown; name: string };
    const kind = typeof code === "string" ? code : name;
    this.errors.set(kind, (this.errors.get(kind) ?? 0) + 1);
    this.firstError ??= error;
  }
}

type Call = () => Promise<unknown>;

async function closedLoop(call: Call, until: number, tally: Tally): Promise<void> {
  for (let start = now(); start < until;) {
    try {
      await call();
      const end = now();
      tally.stats.record(end - start, 0, false);
      start = end;
    } catch (error) {
      tally.fail(error);
      // A refusal can come with no turn of the event loop, which the progress bar and signals need.
      await nextTurn();
      start = now();
    }
  }
}

/** Latency runs from when a call was due, so a stall counts against every call that it held up. */
async function fixedRate(
  call: Call,
  until: number,
  tally: Tally,
  rate: number,
  concurrency: number,
): Promise<number> {
  const first = now();
  const total = Math.max(1, Math.round(((until - first) * rate) / 1000));
  const inFlight = new Set<Promise<void>>();
  const dueAt = (index: number) => first + (index * 1000) / rate;
  let sent = 0;
  const sendDue = () => {
    for (
      const at = Math.min(now(), until);
      sent < total && dueAt(sent) <= at && inFlight.size < concurrency;
    ) {
      const due = dueAt(sent++);
      const settled: Promise<void> = call()
        .then(
          () => tally.stats.record(now() - due, 0, false),
          (error: unknown) => tally.fail(error),
        )
        .finally(() => inFlight.delete(settled));
      inFlight.add(settled);
    }
  };
  sendDue();
  while (now() < until) {
    const wait = Math.min(dueAt(sent), until) - now();
    await (wait > TIMER_RESOLUTION_MS ? delay(wait - TIMER_RESOLUTION_MS) : nextTurn());
    sendDue();
  }
  await Promise.all(inFlight);
  return total - sent;
}

/** Makes calls for `ms`, then waits for those in flight. */
export async function applyLoad(call: Call, { concurrency, rate }: Load, ms: number): Promise<Outcome> {
  const tally = new Tally();
  const started = now();
  let unsent = 0;
  if (rate === undefined)
    await Promise.all(Array.from({ length: concurrency }, () => closedLoop(call, started + ms, tally)));
  else unsent = await fixedRate(call, started + ms, tally, rate, concurrency);
  return {
    ms: now() - started,
    counts: tally.stats.read(),
    errors: tally.errors,
    firstError: tally.firstError,
    unsent,
  };
}
