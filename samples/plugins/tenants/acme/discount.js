/* global stock */

// A fifth off whatever the shop has plenty of.
export function apply(cart) {
  const plentiful = cart.lines.filter((line) => stock.count(line.sku) > 100);
  return plentiful.reduce((off, line) => off + (line.cents * line.quantity) / 5, 0);
}
