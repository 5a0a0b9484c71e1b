import { SCADomain } from "pienza";
import { expect, onTestFinished, test } from "vitest";

test("the cart adds the tax that Python works out", async () => {
  const domain = await SCADomain.newInstance("Shop.composite");
  onTestFinished(() => domain.close());

  expect(await domain.getService("Cart").total([600, 400])).toBe(1220);
});
