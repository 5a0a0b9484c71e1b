export class Catalog {
  prices = new Map<string, number>();

  priceOf(item: string): number {
    const price = this.prices.get(item);
    if (price === undefined) throw new Error(`We do not sell ${item}.`);
    return price;
  }
}
