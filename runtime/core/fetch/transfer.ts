import { clearTimeout, setTimeout } from "node:timers";
import { LONGEST_TIMER_MS } from "../limits/limits.js";
import { now } from "../wire/channel/clock.js";
import { failureOf, Refusal } from "./failures.js";
import type { FetchOutcome, ResponseHead } from "./protocol.js";
import { follow } from "./redirects.js";
import { readRequest } from "./request.js";
import { limited, type Chunks, type Transport } from "./transport.js";
import type { Turns } from "./turns.js";

const LARGEST_PIECE = 262_144;
/** A timer may fire a little early, and the call must be seen to time out before its request does. */
const DEADLINE_MARGIN_MS = 10;
const WITHOUT_BODY = new Set([101, 204, 205, 304]);

export const pastDeadline = () => new Refusal("the call that made the request has passed its deadline.");

const timedOut = () => Object.assign(new Error("The guest's own timeout has passed."), { code: "ETIMEDOUT" });

/** What the requests of one contribution share. */
export interface Means {
  readonly transport: Transport;
  readonly turns: Turns;
  readonly messageSize: number;
}

async function* inPieces(chunks: Chunks, size: number): Chunks {
  for await (const chunk of chunks)
    for (let start = 0; start < chunk.length; start += size) yield chunk.subarray(start, start + size);
}

/** One request, from when a guest makes it until its body has been read. */
export class Transfer {
  private readonly controller = new AbortController();
  private readonly timer: NodeJS.Timeout;
  private stepTimer: NodeJS.Timeout | undefined;
  private givesUpAt = Infinity;
  private longestWait = Infinity;
  private body: Chunks | undefined;
  private isOpening = false;
  private endTurn: (() => void) | undefined;
  /** Answers the step that the guest is waiting for. */
  private interrupt: ((outcome: FetchOutcome<never>) => void) | undefined;

  constructor(
    private readonly means: Means,
    deadline: number,
    private readonly onEnd: () => void,
  ) {
    const expire = () => {
      this.isOpening = false;
      this.end(pastDeadline());
    };
    const ms = Math.min(Math.max(0, deadline - now()) + DEADLINE_MARGIN_MS, LONGEST_TIMER_MS);
    this.timer = setTimeout(expire, ms).unref();
  }

  open(request: unknown): Promise<FetchOutcome<ResponseHead>> {
    this.isOpening = true;
    const head = this.start(request).finally(() => {
      this.isOpening = false;
      if (this.controller.signal.aborted) this.release();
    });
    return this.step(head, ({ hasBody }) => !hasBody);
  }

  read(): Promise<FetchOutcome<Uint8Array | null>> {
    const { body, interrupt } = this;
    if (body === undefined || interrupt)
      return Promise.resolve({ failure: failureOf(new Refusal("the body was read out of turn.")) });
    const piece = body.next().then((next) => (next.done ? null : next.value));
    return this.step(piece, (value) => value === null);
  }

  end(reason: unknown = new Refusal("the request was cancelled.")): void {
    this.interrupt?.({ failure: failureOf(reason) });
    this.interrupt = undefined;
    clearTimeout(this.stepTimer);
    if (!this.controller.signal.aborted) {
      this.controller.abort();
      this.onEnd();
      // This frees the decoders.
      this.body?.return?.().catch(() => undefined);
    }
    // A function that ignores its signal keeps its turn, or cancelling would get a guest round the bound.
    if (!this.isOpening) this.release();
  }

  private release(): void {
    clearTimeout(this.timer);
    this.endTurn?.();
  }

  private async start(request: unknown): Promise<ResponseHead> {
    const { transport, turns, messageSize } = this.means;
    const { signal } = this.controller;
    const { first, redirect, timeout, idleTimeout } = readRequest(request);
    this.givesUpAt = now() + (timeout ?? Infinity);
    this.longestWait = idleTimeout ?? Infinity;
    this.endTurn = await turns.take(signal, first.body?.length);
    const { url, redirected, reply } = await follow(transport, first, redirect, signal);
    const { status, statusText, headers } = reply;
    this.body = inPieces(
      limited(reply.body, messageSize),
      Math.min(LARGEST_PIECE, Math.ceil(messageSize / 2)),
    );
    const hasBody = first.method !== "HEAD" && !WITHOUT_BODY.has(status);
    return { url, redirected, status, statusText, headers, hasBody };
  }

  private step<Value>(work: Promise<Value>, isLast: (value: Value) => boolean): Promise<FetchOutcome<Value>> {
    return new Promise((resolve) => {
      this.interrupt = resolve;
      const ms = Math.max(0, Math.min(this.givesUpAt - now(), this.longestWait));
      if (ms <= LONGEST_TIMER_MS) this.stepTimer = setTimeout(() => this.end(timedOut()), ms).unref();
      const succeed = (value: Value) => {
        clearTimeout(this.stepTimer);
        this.interrupt = undefined;
        resolve({ value });
        if (isLast(value)) this.end();
      };
      work.then(succeed, (error: unknown) => this.end(error));
    });
  }
}
