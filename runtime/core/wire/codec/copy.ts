import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";
import { HANDLE_WEIGHT } from "./format.js";
import type { MessageLimits } from "./values.js";

const decoder = new Decoder();

/** What a copy weighed, for the caller that keeps statistics. */
export interface Meter {
  size: number;
}

/** Gives what is to arrive in place of the handles and streams in a message. It may throw a refusal. */
export type Passage = (values: readonly object[]) => readonly object[];

/** The size of a value that needs no copy, or -1. */
function immutableSize(value: unknown): number {
  if (typeof value === "number") return 8;
  if (typeof value === "string") return value.length < 256 ? value.length + 1 : -1;
  return typeof value === "boolean" || value === undefined || value === null ? 1 : -1;
}

function roundTrip(
  value: unknown,
  root: string,
  limits: MessageLimits,
  exact: boolean,
  meter?: Meter,
  passage?: Passage,
): unknown {
  const isArguments = root === "args";
  const encoder = Encoder.acquire(0, limits);
  encoder.canPass = passage !== undefined;
  try {
    if (isArguments) encoder.writeArguments(value as unknown[]);
    else encoder.write(value, root);
    const length = encoder.finish();
    if (meter) meter.size += length + (encoder.passed?.length ?? 0) * HANDLE_WEIGHT;
    const passed = encoder.passed && passage?.(encoder.passed);
    decoder.open(encoder.bytes, 0, length, limits, exact);
    decoder.passed = passed;
    return isArguments ? decoder.readArguments() : decoder.read();
  } finally {
    decoder.close();
    encoder.release();
  }
}

/** Gives what would arrive over a channel, and refuses what a channel would. */
export function copyValue(
  value: unknown,
  root: string,
  limits: MessageLimits,
  exact: boolean,
  meter?: Meter,
  passage?: Passage,
): unknown {
  const size = immutableSize(value);
  if (size < 0 || size * 2 > limits.messageSize) return roundTrip(value, root, limits, exact, meter, passage);
  if (meter) meter.size += size;
  return value;
}

/** The caller gives up the list itself, which is returned as it is when it holds nothing mutable. */
export function copyArguments(
  args: unknown[],
  limits: MessageLimits,
  exact: boolean,
  meter: Meter,
  passage?: Passage,
): unknown[] {
  let total = 0;
  for (const arg of args) {
    const size = immutableSize(arg);
    total += size;
    if (size < 0 || total * 2 > limits.messageSize)
      return roundTrip(args, "args", limits, exact, meter, passage) as unknown[];
  }
  meter.size += total;
  return args;
}
