import { InvalidArgumentError, type Command } from "commander";
import type { ContributionOptions } from "../domain/options.js";
import { DURATION, SIZE, type Quantity } from "../limits/quantity.js";

export interface SourceFlags {
  readonly root?: string;
  readonly untrusted?: boolean;
  readonly memory?: number;
  readonly timeout?: number;
  readonly tolerate?: readonly string[];
}

export interface CheckFlags extends SourceFlags {
  readonly json?: boolean;
  readonly xmlOnly?: boolean;
  readonly services?: readonly string[];
}

/** For a flag that takes "A,B", and may be repeated. */
export function commaList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...(text.match(/[^,\s]+/g) ?? [])];
}

const amountOf = (quantity: Quantity) => (text: string) => {
  const amount = quantity.parse(text);
  if (amount === undefined) throw new InvalidArgumentError(`Write ${quantity.expected}.`);
  return amount;
};

export function addSourceFlags(command: Command): Command {
  return command
    .option("--root <folder>", "the contribution root of a composite file")
    .option("--untrusted", "sandbox every component, and let no path leave the contribution")
    .option("--memory <size>", "memory of each component, such as 64MiB", amountOf(SIZE))
    .option("--timeout <duration>", "deadline of each call, such as 2s", amountOf(DURATION))
    .option("--tolerate <ids>", "ids of errors that should not stop it, as A,B", commaList);
}

export function toOptions({ root, untrusted, memory, timeout, tolerate }: SourceFlags): ContributionOptions {
  return { root, trust: untrusted ? "untrusted" : "trusted", limits: { memory, timeout }, tolerate };
}
