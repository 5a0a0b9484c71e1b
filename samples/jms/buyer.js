/* global prices */

export function ask(item, count) {
  try {
    return `${count} ${item} cost ${prices.quote(item, count)}`;
  } catch (error) {
    return error.message;
  }
}
