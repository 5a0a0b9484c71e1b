/** Inheritance copies settings, so a small file could otherwise grow without end. */
export const MAX_BEANS = 2000;
export const MAX_WEIGHT = 200_000;
const STEPS_PER_WEIGHT = 64;

export class TooLarge extends Error {}

/** Counts the work of linking one context. A value weighs one. */
export class Budget {
  private weight = 0;

  spend(weight: number): void {
    this.weight += weight;
    if (this.weight > MAX_WEIGHT) throw new TooLarge();
  }

  /** Characters of a text, or members that a setting is compared with. */
  spendSteps(steps: number): void {
    this.spend(Math.floor(steps / STEPS_PER_WEIGHT));
  }
}
