const PRICES = { ACME: { USD: 25, EUR: 20 } };

export function price(symbol, currency) {
  return PRICES[symbol][currency];
}
