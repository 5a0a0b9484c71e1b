/* global converter */

const GOODS = [
  { id: "apple", name: "Apples", unit: "1 kg", euroCents: 280 },
  { id: "orange", name: "Oranges", unit: "1 kg", euroCents: 320 },
  { id: "lemon", name: "Lemons", unit: "500 g", euroCents: 190 },
  { id: "plum", name: "Plums", unit: "500 g", euroCents: 240 },
  { id: "peach", name: "Peaches", unit: "1 kg", euroCents: 410 },
  { id: "olive", name: "Olives", unit: "250 g", euroCents: 350 },
];

/** Each item has its price in cents, by currency. */
export function items() {
  return GOODS.map(({ euroCents, ...item }) => ({ ...item, prices: converter.from_euros(euroCents) }));
}
