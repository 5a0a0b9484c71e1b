import { randomUUID } from "node:crypto";
import { cached } from "../util/collections.js";
import { FRAME } from "../wire/calls/frames.js";
import { handleOf, type Handle } from "../wire/handles/handle.js";
import type { Gateway } from "./gateway.js";
import type { LoanNotes } from "./loan-notes.js";
import { PATIENCE_PULSES, type Manifest } from "./protocol.js";

const PULSES_PER_CHECK = 4;

/** JSON has no infinity. */
const finite = (limit: number) => Math.min(limit, Number.MAX_SAFE_INTEGER);

/** The handles of one message. */
export interface Loan {
  readonly manifest: Manifest;
  /** No more of the message will be sent. Without `node`, none of it was. */
  sentTo(node: string | undefined): void;
}

interface Borrower {
  /** The one that has gone unchecked the longest is first. */
  readonly tokens: Set<string>;
  silentPulses: number;
}

interface Lent {
  readonly handle: Handle;
  /** Kept so that it is not collected. */
  readonly value: object;
  borrower: Borrower | undefined;
}

/**
 * The handles that other nodes have had from this one. It keeps asking each node whether it still has them,
 * which finds a node that has died, a message that never arrived and a release that was lost.
 */
export class Loans {
  private readonly lent = new Map<string, Lent>();
  private readonly borrowers = new Map<string, Borrower>();

  constructor(
    private readonly node: string,
    private readonly gateway: Gateway,
    private readonly notes: LoanNotes,
  ) {}

  get size(): number {
    return this.lent.size;
  }

  /** Throws a refusal. The values themselves are still the caller's to release. */
  lend(values: readonly object[]): Loan {
    const handles = this.gateway.hold(values).map((value) => {
      const handle = handleOf(value) as Handle;
      const { kind, name, limits } = handle.address;
      const token = randomUUID();
      this.lent.set(token, { handle, value, borrower: undefined });
      return { token, kind, name, timeout: finite(limits.timeout), handles: finite(limits.handles) };
    });
    const tokens = handles.map(({ token }) => token);
    return {
      manifest: { node: this.node, handles },
      sentTo: (node) => (node === undefined ? this.end(tokens) : this.watch(node, tokens)),
    };
  }

  find(token: string): Handle | undefined {
    return this.lent.get(token)?.handle;
  }

  /** Without `tokens`, the node has gone. */
  takeBack(node: string, tokens?: readonly string[]): void {
    const borrower = this.borrowers.get(node);
    if (borrower) borrower.silentPulses = 0;
    this.end(tokens ?? borrower?.tokens ?? []);
  }

  pulse(now: number): void {
    for (const [node, borrower] of this.borrowers) {
      if (++borrower.silentPulses > PATIENCE_PULSES) this.takeBack(node);
      if (borrower.tokens.size === 0) this.borrowers.delete(node);
      else if (now % PULSES_PER_CHECK === 0) this.check(node, borrower);
    }
  }

  endAll(): void {
    this.end(this.lent.keys());
  }

  private watch(node: string, tokens: readonly string[]): void {
    const borrower = cached(this.borrowers, node, () => ({ tokens: new Set<string>(), silentPulses: 0 }));
    for (const token of tokens) {
      const lent = this.lent.get(token);
      if (lent === undefined) continue;
      lent.borrower = borrower;
      borrower.tokens.add(token);
    }
  }

  private check(node: string, { tokens }: Borrower): void {
    const asked: string[] = [];
    for (const token of tokens) if (asked.push(token) === this.notes.capacity) break;
    for (const token of asked) if (tokens.delete(token)) tokens.add(token);
    this.notes.send(node, FRAME.lent, asked);
  }

  private end(tokens: Iterable<string>): void {
    for (const token of tokens) {
      const lent = this.lent.get(token);
      this.lent.delete(token);
      lent?.borrower?.tokens.delete(token);
      lent?.handle.release();
    }
  }
}
