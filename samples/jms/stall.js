const PRICES = new Map([
  ["pici", 4],
  ["pecorino", 18],
]);

export function quote(item, count) {
  if (!PRICES.has(item)) throw new Error(`No ${item} here.`);
  return PRICES.get(item) * count;
}
