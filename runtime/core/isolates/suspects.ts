import { SEVERAL_CHAINS } from "../wire/calls/blame.js";
import type { ComponentStatus } from "../wire/calls/component-status.js";
import type { Death } from "./launcher.js";
import type { ThreadStatus } from "./thread-status.js";

/** The chains of the calls that could have caused a thread's death. */
export function suspectsOf(
  { code }: Death,
  thread: ThreadStatus,
  residents: ReadonlyMap<number, { readonly status: ComponentStatus }>,
): number[] {
  // A heap is filled by all who share it, and not only by the last to ask for more.
  const onStack = code === "MEMORY_LIMIT" ? undefined : residents.get(thread.component);
  if (onStack) return [onStack.status.runningChain];
  const running = [...residents.values()].map(({ status }) => status.runningChain).filter(Boolean);
  // With nothing running, a call's arguments may have done it as they were read.
  return running.length > 0 ? running : [SEVERAL_CHAINS];
}
