import { Reference } from "pienza";
import type { Calculator } from "./calculator/Calculator.js";

export class Average {
  @Reference() calculator!: Calculator;

  async of(a: number, b: number): Promise<number> {
    return this.calculator.divide(await this.calculator.add(a, b), 2);
  }
}
