import { expect, test } from "vitest";
import { Decimal, Double, PreciseDate } from "../../../../runtime/spi.js";
import { keyIdentity } from "./key-identity.js";

test("keys share an identity exactly when Python finds them equal", () => {
  const groups = [
    [1, true, 1n, new Double(1), new Decimal("1.00"), new Decimal("10E-1")],
    [0, -0, false, new Decimal("-0.0")],
    [-0.5, new Decimal("-0.50")],
    [0.1],
    [new Decimal("0.1")],
    [2 ** 70, 2n ** 70n],
    [Infinity, new Decimal("Infinity")],
    [null, undefined],
    ["1"],
    [Uint8Array.of(49), Uint8Array.of(49)],
    [new Date(1), new PreciseDate(1, 999)],
    [new PreciseDate(1, 1000)],
    [["a", "b"]],
    [["asb"]],
    [new Set(["a", "b"]), new Set(["b", "a"])],
  ].map((group) => new Set(group.map(keyIdentity)));
  expect(groups.map(({ size }) => size)).toEqual(groups.map(() => 1));
  expect(new Set(groups.flatMap((group) => [...group])).size).toBe(groups.length);
});
