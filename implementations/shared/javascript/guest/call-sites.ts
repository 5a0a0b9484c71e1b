// An error from a reference has the callee's stack. If nobody catches it, the log shows the call as well.
import { SAMPLED_CALLS } from "../protocol.js";
import { userFrames } from "../stacks.js";
import { currentFrames } from "./error-stacks.js";
import { isObject, WeakMap } from "./intrinsics.js";

const sites = new WeakMap<object, string>();
let samplesLeft = SAMPLED_CALLS;

/** The stack of an asynchronous call that is being made, or "". */
export function sampleCallSite(): string {
  if (samplesLeft === 0) return "";
  samplesLeft--;
  return currentFrames();
}

export function noteCallSite(error: unknown, stack: string): void {
  if (isObject(error)) sites.set(error, stack);
}

/** Lines to add to the log of an error that nobody caught. */
export function callSiteOf(error: unknown): string[] {
  samplesLeft = SAMPLED_CALLS;
  const frames = userFrames((isObject(error) ? sites.get(error) : undefined) ?? "");
  return frames.length > 0 ? ["The call was made", ...frames] : [];
}
