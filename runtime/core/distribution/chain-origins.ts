/** The node on which each chain began. Each node numbers its own chains, so two chains can have the same id. */
export class ChainOrigins {
  /** Chains of other nodes that have a call running here. */
  private readonly visitors = new Map<number, { readonly origin: string; calls: number }>();

  constructor(private readonly node: string) {}

  originOf(chain: number): string {
    return this.visitors.get(chain)?.origin ?? this.node;
  }

  /** Remembers the origin until the call that `enter` makes has settled. */
  async during(chain: number, origin: string, enter: () => Promise<unknown>): Promise<unknown> {
    const visitor = this.visitors.get(chain) ?? { origin, calls: 0 };
    this.visitors.set(chain, visitor);
    visitor.calls++;
    try {
      return await enter();
    } finally {
      if (--visitor.calls === 0) this.visitors.delete(chain);
    }
  }
}
