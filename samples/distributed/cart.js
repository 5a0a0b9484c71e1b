/* global tax */

export function total(prices) {
  const net = prices.reduce((sum, price) => sum + price, 0);
  return net + tax.due(net);
}
