import type { TransformerSpec } from "./databinding.js";

export type Chain = readonly TransformerSpec[];

/** Databindings are its vertices, and transformers its weighted edges. */
export class TransformerGraph {
  constructor(private readonly edges: readonly TransformerSpec[]) {}

  /** Empty for equal ends, and undefined if there is no path. Of two like edges, the later wins. */
  cheapest(from: string, to: string): Chain | undefined {
    const settled = new Set<string>();
    const reached = new Map<string, { weight: number; chain: Chain }>([[from, { weight: 0, chain: [] }]]);
    for (;;) {
      const [nearest] = [...reached].sort(([, a], [, b]) => a.weight - b.weight);
      if (nearest === undefined) return undefined;
      const [name, { weight, chain }] = nearest;
      if (name === to) return chain;
      reached.delete(name);
      settled.add(name);
      for (const edge of this.edges) {
        if (edge.from !== name || settled.has(edge.to)) continue;
        const total = weight + edge.weight;
        if (total <= (reached.get(edge.to)?.weight ?? Infinity)) {
          reached.set(edge.to, { weight: total, chain: [...chain, edge] });
        }
      }
    }
  }
}
