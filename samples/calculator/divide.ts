export class Divide {
  divide(a: number, b: number): number {
    if (b === 0) throw new RangeError("Cannot divide by zero.");
    return a / b;
  }
}
