import type { Decimal, Int } from "pienza";

export class Line {
  sku = "";
  count: Int = 1;
  price?: Decimal;
}

export class Order {
  id = "";
  lines: Line[] = [];
  notes: string[] = [];

  pieces(): number {
    return this.lines.reduce((sum, line) => sum + line.count, 0);
  }
}

/** The one contract of all four components, however each sees an order. */
export interface Step {
  process(order: Order): Promise<Order>;
}
