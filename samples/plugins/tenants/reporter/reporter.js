/* global orders */
import { byReference } from "pienza";

const sold = [];

export function start() {
  return orders.subscribe(byReference((order) => void sold.push(order)));
}

export async function* report(progress) {
  for (const [index, { sku, quantity }] of sold.entries()) {
    await progress(index + 1, sold.length);
    yield `${quantity} ${sku}`;
  }
}

export async function forecast() {
  try {
    return await orders.history();
  } catch (error) {
    console.log(`The forecast stopped: ${error.code}`);
    throw error;
  }
}
