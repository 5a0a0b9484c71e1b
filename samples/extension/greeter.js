/* global letter */

export function greet(name) {
  return letter.render({ name });
}
