import { messageTooDeep, messageTooLarge } from "../../wire/codec/refusal.js";
import type { MessageLimits } from "../../wire/codec/values.js";

/** What an element costs, in bytes of a message, however short its text is. */
export const ELEMENT_WEIGHT = 24;

/** Holds one conversion, which runs outside any sandbox, to the message limits of its component. */
export class Allowance {
  private left: number;
  depth = 0;

  constructor(private readonly limits: MessageLimits) {
    this.left = limits.messageSize;
  }

  spend(bytes: number): void {
    if ((this.left -= bytes) < 0) throw messageTooLarge(this.limits);
  }

  /** The extra level is for a leaf, which is an element in XML but no level of a value. */
  enter(): void {
    if (this.depth++ > this.limits.messageNesting) throw messageTooDeep(this.limits);
  }

  leave(): void {
    this.depth--;
  }
}
