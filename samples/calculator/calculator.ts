import { Reference } from "pienza";

type Operation = (a: number, b: number) => Promise<number>;

export class Calculator {
  @Reference() adder!: { add: Operation };
  @Reference() subtracter!: { subtract: Operation };
  @Reference() multiplier!: { multiply: Operation };
  @Reference() divider!: { divide: Operation };

  add(a: number, b: number): Promise<number> {
    return this.adder.add(a, b);
  }

  subtract(a: number, b: number): Promise<number> {
    return this.subtracter.subtract(a, b);
  }

  multiply(a: number, b: number): Promise<number> {
    return this.multiplier.multiply(a, b);
  }

  divide(a: number, b: number): Promise<number> {
    return this.divider.divide(a, b);
  }
}
