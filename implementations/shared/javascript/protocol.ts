/** What the host and the glue inside the guest ask of each other. */
import type { Control } from "../../../runtime/internal/guest.js";
import type { Views } from "../../../runtime/spi.js";
import type { WiredReference } from "../sandbox/script-host.js";
import type { Answer } from "./platform/contract.js";
import type { PassingHost } from "./platform/passing/contract.js";

/** The name of the glue in stacks. */
export const GLUE_FILE = "<pienza>";

/** Taking a stack would slow every reference call. So only this many get one, at first and after each stray error. */
export const SAMPLED_CALLS = 100;

/** In place of a task group: that of the call for which the engine was entered, and that of no call. */
export const ENTERED_GROUP = 0;
export const NO_GROUP = -1;

/** In place of a reference's target: the host's service for HTTP requests. */
export const FETCH = -1;

export interface Wiring {
  readonly name: string;
  readonly timeout: number;
  readonly mayBeReentered: boolean;
  readonly properties: Map<string, unknown>;
  readonly references: readonly WiredReference[];
}

export type ScriptKind = "bundle" | "classic" | "commonjs" | "module";

/** What an array or a record stands for, if anything; then the key and the repair of each part that needs one. */
export type Repair = [
  kind: "Map" | "Set" | "Error" | "Handle" | null,
  ...parts: (string | number | Repair)[],
];

/** One error: these, then the key and the value of each field. */
export type DescribedError = [
  name: string,
  message: string,
  stack: string,
  token: unknown,
  isAggregate: boolean,
  ...fields: unknown[],
];

/** Runs on the host, which trusts none of these types. Only `callSync` and `loadPart` run the user's code again. */
export interface Host extends PassingHost {
  callSync(target: number, operation: string, args: unknown[]): unknown;
  /** Gives 0, and later resumes `task`; or, with too many in flight, the task group that the call must wait for. A `group` of 0 is the current one. */
  send(
    task: number,
    target: number,
    operation: string | Control,
    args: unknown[],
    headers: unknown,
    group: number,
  ): number;
  setTimer(task: number, ms: number): void;
  clearTimer(task: number): void;
  /** Says that ticks wait to be run, and that the first belongs to `group`. */
  awaitTicks(group: number): void;
  settle(group: number, hasFailed: boolean, outcome: unknown): void;
  /** The task group of the call on whose behalf code runs now. */
  group(): number;
  /** Makes the next promise job, and all that follow from it, run for `group`, and in a program for `call`. */
  adopt(group: number, call: unknown): void;
  /** Resumes `task` when the signal of a group's call aborts, and throws if it has. Gives the tasks that never will be. */
  watchSignal(task: number, group: number): number[];
  write: (isError: boolean, text: string) => void;
  noSuchOperation(operation: string, known: string[]): Error;
  stillConstructing(): Error;
  conversationEnded(id: string): Error;
  noRegisteredCallback(operation: string, reason: string): Error;
  now: () => number;
  /** Has the glue define a part of the platform. */
  loadPart(part: string): void;
  ask(request: string, args: unknown[]): Answer;
}

/** Runs in the guest. */
export interface Glue {
  /** `script` is the value of a `partScript`. */
  definePart(part: string, script: unknown): void;
  /** Comes first, if at all. `factory` is an `ObjectsFactory`. */
  installObjects(factory: unknown, views: Views): void;
  /** Applies an operation of a script that has objects installed. */
  serve(service: string, name: string, operation: (...args: unknown[]) => unknown, args: unknown[]): unknown;
  /** `mayDeclare` has the globals of the platform that the script may declare with `var`. */
  prepareScript(wiring: Wiring, kind: ScriptKind, mayDeclare: string[]): void;
  /** Takes the completion value of the script. */
  finishScript(completion: unknown): unknown;
  /** Undefined if the script has no such operation. */
  operation(name: string): ((...args: unknown[]) => unknown) | undefined;
  operations(): string[];
  apply(operation: (...args: unknown[]) => unknown, args: unknown[]): unknown;
  loadProgram(wiring: Wiring, factory: unknown): unknown;
  invokeProgram(call: unknown): unknown;
  /** These three serve what the guest has given out. Only a program is given `call`. */
  invokeHandle(call: unknown, id: number, operation: string, args: unknown[]): unknown;
  produce(call: unknown, id: number): void;
  closeStream(call: unknown, id: number, isBusy: boolean): unknown;
  tidyHandles(sweeps: boolean): void;
  endRequest(chain: number): unknown;
  stopProgram(): unknown;
  /** Gives the call that was current before. */
  switchCall(call: unknown): unknown;
  /** Settles the call of a task group once `result` has settled. */
  watch(group: number, result: unknown): void;
  resume(task: number, group: number, hasFailed: boolean, outcome: unknown): void;
  runTicks(group: number): void;
  /** Drops what was kept for a task group that can no longer continue. */
  forget(group: number, tasks: number[]): void;
  repair(message: [value: unknown, repair: Repair]): unknown;
  /** A copy without getters or proxies, in which what cannot cross has become a placeholder. */
  flatten(value: unknown, nesting: number, size: number, canPass: boolean): unknown;
  /** Comes as soon as the engine has given an error its frames. `isConstructed` is 0 for one of its own. */
  noteStack(error: Error, isConstructed: number): void;
  /** Makes `RegExp.$1` and its kin work from now on. */
  trackMatches(): void;
  toError(record: unknown): Error;
  describe(thrown: unknown): DescribedError[];
  /** Logs what nobody caught. */
  report(heading: string, thrown: unknown): void;
}

export const HOST_FUNCTIONS = [
  "callSync",
  "send",
  "setTimer",
  "clearTimer",
  "awaitTicks",
  "settle",
  "group",
  "adopt",
  "write",
  "noSuchOperation",
  "stillConstructing",
  "conversationEnded",
  "noRegisteredCallback",
  "now",
  "loadPart",
  "ask",
  "watchSignal",
  "releaseHandle",
  "takeFreed",
  "emit",
  "endStream",
] as const satisfies (keyof Host)[];

export const GLUE_FUNCTIONS = [
  "definePart",
  "installObjects",
  "serve",
  "prepareScript",
  "finishScript",
  "operation",
  "operations",
  "apply",
  "loadProgram",
  "invokeProgram",
  "invokeHandle",
  "produce",
  "closeStream",
  "tidyHandles",
  "endRequest",
  "stopProgram",
  "switchCall",
  "watch",
  "resume",
  "runTicks",
  "forget",
  "repair",
  "flatten",
  "noteStack",
  "trackMatches",
  "toError",
  "describe",
  "report",
] as const satisfies (keyof Glue)[];
