import { InvalidArgumentError, Option, type Command } from "commander";
import type { ContributionOptions } from "../../core/domain/options.js";
import { messageOf } from "../../core/errors/exceptions.js";
import { originOf } from "../../core/fetch/grant.js";
import { COUNT, DURATION, SIZE, type Quantity } from "../../core/limits/quantity.js";

export interface SourceFlags {
  readonly root?: string;
  readonly untrusted?: boolean;
  readonly memory?: number;
  readonly timeout?: number;
  readonly tolerate?: readonly string[];
  readonly allowFetch?: readonly string[];
}

export interface CheckFlags extends SourceFlags {
  readonly json?: boolean;
  readonly xmlOnly?: boolean;
  readonly wires?: boolean;
  readonly services?: readonly string[];
}

export interface RunFlags extends SourceFlags {
  readonly watch?: boolean;
  readonly console?: boolean;
  readonly consolePort?: number;
}

export interface BenchFlags extends SourceFlags {
  readonly duration: number;
  readonly warmup: number;
  readonly concurrency?: number;
  readonly rate?: number;
  readonly json?: boolean;
  readonly svg?: string;
  readonly baseline?: string;
  readonly margin: number;
}

/** For a flag that takes "A,B", and may be repeated. */
export function commaList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...(text.match(/[^,\s]+/g) ?? [])];
}

function originList(text: string, earlier?: readonly string[]): string[] {
  try {
    return commaList(text, earlier).map(originOf);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

export function portNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError("Write a port, from 0 to 65535.");
  return Number(text);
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
    .option("--tolerate <ids>", "ids of errors that should not stop it, as A,B", commaList)
    .option("--allow-fetch <origins>", "origins that sandboxes may fetch from, as A,B", originList);
}

function percentage(text: string): number {
  if (!/^\d+(\.\d+)?%?$/.test(text)) throw new InvalidArgumentError('Write a percentage, such as "10%".');
  return parseFloat(text);
}

export function addBenchFlags(command: Command): Command {
  const durationOrNone = (text: string) => (/^0m?s?$/.test(text) ? 0 : amountOf(DURATION)(text));
  return command
    .addOption(
      new Option("--duration <duration>", "how long to measure")
        .default(5000, "5s")
        .argParser(amountOf(DURATION)),
    )
    .addOption(
      new Option("--warmup <duration>", "how long to call before measuring")
        .default(1000, "1s")
        .argParser(durationOrNone),
    )
    .option(
      "--concurrency <calls>",
      "calls in flight (default: 1); with --rate, the most (default: 10000)",
      amountOf(COUNT),
    )
    .option(
      "--rate <calls>",
      "start this many calls a second, and measure latency from each intended start",
      amountOf(COUNT),
    )
    .option("--json", "print the result as JSON")
    .option("--svg <file>", "also write a chart")
    .option("--baseline <file>", "exit 1 if slower than this earlier --json result by more than the margin")
    .addOption(
      new Option("--margin <percent>", "the margin for --baseline").default(10, "10%").argParser(percentage),
    );
}

/** The names of the flags that are extensions' options. */
export const extensionFlags = new Set<string>();

export function toOptions(flags: SourceFlags): ContributionOptions {
  const { root, untrusted, memory, timeout, tolerate, allowFetch } = flags;
  const extensions = Object.fromEntries(Object.entries(flags).filter(([name]) => extensionFlags.has(name)));
  return {
    ...extensions,
    root,
    trust: untrusted ? "untrusted" : "trusted",
    limits: { memory, timeout },
    tolerate,
    fetch: allowFetch && { allow: allowFetch },
  };
}
