import type { Catalog } from "./Catalog.js";

export class Checkout {
  tax!: { rate(region: string): Promise<number> };
  region = "";
  discount = 0;

  constructor(private readonly catalog: Catalog) {}

  async total(items: string[]): Promise<number> {
    // The catalog is a bean, so this is a plain call. The tax is at the end of a wire.
    const net = items.reduce((sum, item) => sum + this.catalog.priceOf(item), 0);
    return net * (1 - this.discount) * (1 + (await this.tax.rate(this.region)));
  }
}
