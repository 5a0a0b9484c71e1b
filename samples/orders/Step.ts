import type { decimal, int } from "pienza";

export class Line {
  sku = "";
  count: int = 1;
  price?: decimal;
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
