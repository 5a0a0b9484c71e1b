import { Reference } from "pienza";
import type { TaxService } from "./TaxService.js";

export class Cart {
  @Reference tax!: TaxService;

  /** Prices are in cents. */
  async total(prices: number[]): Promise<number> {
    const net = prices.reduce((sum, price) => sum + price, 0);
    return net + (await this.tax.due(net));
  }
}
