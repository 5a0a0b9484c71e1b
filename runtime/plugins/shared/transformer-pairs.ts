import type { TransformerSpec } from "../../spi.js";

const STANDARD = new URL("../databindings/standard/transformers.js", import.meta.url);

const capitalized = (name: string) => name.charAt(0).toUpperCase() + name.slice(1);

export function bothWays(
  one: string,
  other: string,
  weight: number,
  { href: module } = STANDARD,
): TransformerSpec[] {
  const edge = (from: string, to: string) => ({
    from,
    to,
    weight,
    takesExactValues: true,
    module,
    export: `${from}To${capitalized(to)}`,
  });
  return [edge(one, other), edge(other, one)];
}
