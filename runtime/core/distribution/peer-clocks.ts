/** Well under the silence after which a caller gives up. */
const FRESH_MS = 1000;
/** Clocks drift, and are set. */
const TRUSTED_MS = 60_000;

/** Tells how long a call was on its way, though its caller's clock may differ from this one. */
export class PeerClocks {
  private readonly known = new Map<string, { readonly offset: number; readonly at: number }>();

  isFresh(node: string, sentAt: number): boolean {
    return Math.abs(Date.now() - sentAt - (this.known.get(node)?.offset ?? 0)) < FRESH_MS;
  }

  /** A question left at `askedAt` by this clock, and was answered at `answeredAt` by the node's. It errs towards stale. */
  compare(node: string, askedAt: number, answeredAt: number): void {
    this.known.set(node, { offset: askedAt - answeredAt, at: performance.now() });
  }

  pulse(): void {
    for (const [node, { at }] of this.known) if (performance.now() - at > TRUSTED_MS) this.known.delete(node);
  }
}
