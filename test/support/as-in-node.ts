import { beforeAll, expect, it } from "vitest";
import { loadScript } from "./javascript-instance.js";

/** An expression's value, or the name of what it throws. It is also written into scripts. */
export const attempt = (expression) => {
  try {
    return (0, eval)(expression);
  } catch (error) {
    return `throws ${error.name}`;
  }
};

/** Tests that each expression gives in one sandbox what it gives here. */
export function itIsAsInNode(expressions) {
  let guest;
  beforeAll(async () => {
    guest = await loadScript(`const attempt = ${attempt};`);
  });
  it.each(expressions)("%s is as in Node", async (expression) => {
    expect(guest.call("attempt", expression)).toEqual(await attempt(expression));
  });
}
