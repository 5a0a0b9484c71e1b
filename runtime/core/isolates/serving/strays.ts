// Errors that no call catches, on a worker's thread. Node tells the thread of them, and not which component is at fault.
import { inspect } from "node:util";
import { messageOf } from "../../errors/exceptions.js";
import { unmappedStack } from "../../errors/stack-maps.js";
import { isObject } from "../../util/objects.js";
import { receivers } from "../../wire/calls/port.js";
import type { Environment } from "../runner.js";
import type { ComponentServer } from "./component-server.js";
import type { Slot } from "./slot.js";

/** An instance, as far as its stray errors go. */
export interface StrayOwner {
  readonly environment: Environment;
  /** The name of its code in stacks. No other instance's has it. */
  readonly file: string;
  /** Gives the user's files and lines in place of `file`. */
  mapStack(text: string): string;
  /** Where it made the reference call that failed with `error`, or "". */
  callSiteOf(error: unknown): string;
  /** Ends what it can of the instance, whose thread lives on. */
  abandon(): void;
}

/** Instances that have gone may still have code running, so the latest few are kept. */
const MOST_ABORTED = 16;
const MOST_SEARCHED = 256;

let owners: StrayOwner[] = [];
let report: ((error: unknown, owner: StrayOwner) => void) | undefined;

export function addStrayOwner(owner: StrayOwner): void {
  const aborted = owners.filter(({ environment }) => environment.isAborted);
  const forgotten = new Set(aborted.slice(0, -MOST_ABORTED));
  owners = [...owners.filter((each) => !forgotten.has(each)), owner];
}

/** For an uncaught exception whose owner is known. */
export function reportStray(error: unknown, owner: StrayOwner): void {
  if (report === undefined) throw error;
  report(error, owner);
}

export const mapStacks = (text: string): string => owners.reduce((rest, each) => each.mapStack(rest), text);

/** The one whose code comes first in the stacks of `text`. */
function ownerNamedIn(text: string): StrayOwner | undefined {
  return owners
    .map((owner) => ({ owner, at: text.indexOf(`${owner.file}:`) }))
    .filter(({ at }) => at >= 0)
    .sort((a, b) => a.at - b.at)[0]?.owner;
}

function slotOf({ slots }: ComponentServer, owner: StrayOwner | undefined): Slot | undefined {
  // An update puts two versions of one name on a thread. Each has limits of its own.
  const { name, limits } = owner?.environment ?? {};
  return [...slots.values()].find((slot) => slot.name === name && slot.limits === limits);
}

export const slotNamedIn = (server: ComponentServer, stack: string): Slot | undefined =>
  slotOf(server, ownerNamedIn(stack));

/** The unmapped stacks of what was thrown and of the errors that it holds, outermost first. */
function stacksIn(thrown: unknown): string {
  const seen = new Set([thrown]);
  let stacks = "";
  try {
    for (const each of seen) {
      if (each instanceof Error) stacks += unmappedStack(each);
      if (!isObject(each) || ArrayBuffer.isView(each)) continue;
      for (const { value } of Object.values(Object.getOwnPropertyDescriptors(each)))
        if (isObject(value) && seen.size < MOST_SEARCHED) seen.add(value);
    }
  } catch {
    // A getter or a proxy of the user's threw.
  }
  return stacks;
}

function show(error: unknown): string {
  try {
    return inspect(error, { depth: 8 });
  } catch {
    return "An error was thrown that could not be read.";
  }
}

/** A rejection is only logged. An exception also restarts its component, whose state it may have left half changed. */
export function catchStrays(server: ComponentServer): void {
  function handle(error: unknown, isException: boolean, known?: StrayOwner): void {
    const text = show(error);
    const receiver: unknown = error instanceof Error ? receivers.get(error) : undefined;
    const owner =
      known ??
      owners.find(({ environment }) => environment === receiver) ??
      ownerNamedIn(stacksIn(error) + text);
    const slots = [...server.slots.values()];
    const heading = isException ? "Uncaught" : "Unhandled rejection:";
    const entry = mapStacks(`${heading} ${text}${owner?.callSiteOf(error) ?? ""}\n`);
    if (owner) owner.environment.write("stderr", entry);
    else logUnclaimed(slots, server.stack.lastComponentId, entry);

    // A component that listens for exceptions itself has chosen to go on.
    if (!isException || owner?.environment.isAborted || process.listenerCount("uncaughtException") > 1)
      return;
    // A new thread also frees the sockets and all else that the instance held.
    if (slots.length === 1) endThread(error);
    else if (owner) {
      slotOf(server, owner)?.abort("CRASHED", undefined, `uncaught error: ${messageOf(error)}`);
      owner.abandon();
    }
  }
  report = (error, owner) => handle(error, true, owner);
  process.on("uncaughtException", (error) => handle(error, true));
  process.on("unhandledRejection", (reason) => handle(reason, false));
}

/** Node ends the thread with `error` as the reason. */
function endThread(error: unknown): void {
  process.removeAllListeners("uncaughtException");
  process.nextTick(() => {
    throw error;
  });
}

/** Nothing shows whose it is, so it goes under the likeliest name, with the others that it may belong to. */
function logUnclaimed(slots: readonly Slot[], lastEntered: number, entry: string): void {
  const slot = slots.find((each) => each.spec.id === lastEntered) ?? slots[0];
  const names = slots.map(({ name }) => name).join(", ");
  const doubt = slots.length > 1 ? `Its stack names no component. It came from one of: ${names}.\n` : "";
  slot?.log.write("stderr", entry + doubt, slot.running.any ?? { loggedSize: 0 });
}
