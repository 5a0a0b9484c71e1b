import { COUNT, DURATION, SIZE, type Quantity } from "./quantity.js";

/** Durations are in milliseconds and sizes in bytes. */
export interface Limits {
  /** Of a call, and of loading a component's code. */
  readonly timeout: number;
  /** Of a sandbox, or a worker's heap. Unset, each engine has its own default. */
  readonly memory: number | undefined;
  readonly messageSize: number;
  readonly messageNesting: number;
  /** Calls waiting on one component. */
  readonly waitingCalls: number;
  readonly chainDepth: number;
  /** Live handles and streams that one component holds or has given out. */
  readonly handles: number;
  /** Log output of one call. */
  readonly logOutput: number;
  /** Bytes in a sandbox's in-memory files, and their number. */
  readonly fileSpace: number;
  readonly fileCount: number;
  /** Sandboxes in one untrusted contribution, counting each of `workers`. Each has its own `memory`. */
  readonly instances: number;
  readonly xmlSize: number;
  readonly xmlNesting: number;
  /** Of an archive, unpacked. */
  readonly archiveSize: number;
  readonly archiveEntries: number;
  /** Of compiling one untrusted class: time, memory, and the bytes of its source with all it imports. */
  readonly compileTimeout: number;
  readonly compileMemory: number;
  readonly sourceSize: number;
}

/** Limits as the host writes them: numbers, or text with a unit such as "64MiB" and "2s". */
export type LimitOptions = { readonly [Name in keyof Limits]?: number | string | undefined };

export interface ComponentLimits extends Limits {
  readonly memory: number;
}

export const MiB = 2 ** 20;

/** Node fires a timer at once if its delay is longer. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const DEFAULT_LIMITS: Limits = {
  timeout: 30_000,
  memory: undefined,
  messageSize: 32 * MiB,
  messageNesting: 200,
  waitingCalls: 100_000,
  chainDepth: 64,
  handles: 10_000,
  logOutput: MiB,
  fileSpace: 16 * MiB,
  fileCount: 1000,
  instances: 16,
  xmlSize: 16 * MiB,
  xmlNesting: 200,
  archiveSize: 256 * MiB,
  archiveEntries: 20_000,
  compileTimeout: 10_000,
  compileMemory: 512 * MiB,
  sourceSize: 16 * MiB,
};

/** Each limit's unit and, where the machinery has one, the most that it can honour. */
const RULES: Readonly<Record<keyof Limits, readonly [Quantity, number?]>> = {
  timeout: [DURATION],
  memory: [SIZE],
  messageSize: [SIZE, 500 * MiB],
  messageNesting: [COUNT, 1000],
  waitingCalls: [COUNT],
  chainDepth: [COUNT, 10_000],
  handles: [COUNT],
  logOutput: [SIZE],
  fileSpace: [SIZE],
  fileCount: [COUNT],
  instances: [COUNT],
  xmlSize: [SIZE, 500 * MiB],
  xmlNesting: [COUNT, 1000],
  archiveSize: [SIZE],
  archiveEntries: [COUNT],
  compileTimeout: [DURATION],
  compileMemory: [SIZE],
  sourceSize: [SIZE, 256 * MiB],
};

/** Throws a TypeError that names the option and its rule. */
export function resolveLimits(options: LimitOptions = {}, base: Limits = DEFAULT_LIMITS): Limits {
  const limits: Record<string, number> = {};
  for (const [name, given] of Object.entries<number | string | undefined>(options)) {
    if (!Object.hasOwn(RULES, name)) {
      throw new TypeError(`limits.${name} is not a limit. Choose from: ${Object.keys(RULES).join(", ")}.`);
    }
    if (given === undefined) continue;
    const [quantity, most = Infinity] = RULES[name as keyof Limits];
    const amount = quantity.parse(given);
    if (amount === undefined)
      throw new TypeError(`limits.${name} must be ${quantity.expected}, not "${given}".`);
    if (amount > most) throw new TypeError(`limits.${name} can be at most ${quantity.format(most)}.`);
    limits[name] = amount;
  }
  return { ...base, ...limits };
}
