interface Cart {
  lines: { sku: string; quantity: number; cents: number }[];
}

export class Checkout {
  /** A tenant's rule may return anything, so the discount is held between nothing and the full price. */
  total(cart: Cart, discount: unknown): number {
    const full = cart.lines.reduce((sum, line) => sum + line.quantity * line.cents, 0);
    const off = typeof discount === "number" && discount > 0 ? Math.min(Math.round(discount), full) : 0;
    return full - off;
  }
}
