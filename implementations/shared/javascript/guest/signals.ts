import { ENTERED_GROUP, NO_GROUP } from "../protocol.js";
import { current, groupOf } from "./current-call.js";
import { host, WeakMap } from "./intrinsics.js";
import { realm } from "./parts.js";
import { addTask, forget } from "./tasks.js";

const signals = new WeakMap<object, AbortSignal>();

/** The signal of a program's call. */
export function signalOf(call: object): AbortSignal {
  const known = signals.get(call);
  if (known) return known;
  const controller = new (realm.AbortController as typeof AbortController)();
  signals.set(call, controller.signal);
  // One that has no group, and is not being served, has returned at once.
  const group = groupOf(call) ?? (call === current.call ? ENTERED_GROUP : undefined);
  if (group === undefined) return controller.signal;
  const task = addTask(call, (_, reason) => controller.abort(reason));
  try {
    forget(NO_GROUP, host.watchSignal(task, group));
  } catch (reason) {
    forget(NO_GROUP, [task]);
    controller.abort(reason);
  }
  return controller.signal;
}
