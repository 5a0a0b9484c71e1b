import type { Location } from "../monitor/problem.js";

const UNTRUSTED_STEPS = 200_000;

export class AllowanceSpent extends Error {
  constructor(readonly location: Location) {
    super(`Its wires, properties and policies take more than ${UNTRUSTED_STEPS} steps to work out.`);
  }
}

/** Assembly runs on the host's thread, and a little XML can ask for much work: promotion, autowiring and XPath all multiply. */
export class Allowance {
  private left: number;

  constructor(isTrusted: boolean) {
    this.left = isTrusted ? Infinity : UNTRUSTED_STEPS;
  }

  /** Throws AllowanceSpent. */
  spend(steps: number, location: Location): void {
    if ((this.left -= steps) < 0) throw new AllowanceSpent(location);
  }

  lift(): void {
    this.left = Infinity;
  }

  spendOnText(text: string, location: Location): void {
    this.spend(1 + text.length / 16, location);
  }
}
