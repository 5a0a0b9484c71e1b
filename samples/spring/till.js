/* global checkout */

export function receipt(items) {
  return `${items.join(" + ")} = ${checkout.total(items).toFixed(2)}`;
}
