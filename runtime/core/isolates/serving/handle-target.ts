import { failure } from "../../errors/exceptions.js";
import type { Control } from "../../wire/calls/call-kind.js";
import { PULL } from "../../wire/handles/exportable.js";
import type { Handle } from "../../wire/handles/handle.js";
import type { Environment, Target } from "../runner.js";
import type { ReferenceOwner } from "./references.js";

/** A pull that has failed may have taken items with it, so no other may follow. */
function endStream(handle: Handle): void {
  if (handle.address.kind === "stream") handle.release();
}

/** For the built-in engines: a sandbox's way to call a handle. Without one, each call fails with CLOSED. */
export function handleTargetOf(
  environment: Environment,
  handle: Handle | undefined,
): Pick<Target, "callSync" | "send"> {
  const owner = environment as Environment & ReferenceOwner;
  const begin = (operation: string | Control, args: unknown[]) => {
    if (handle === undefined)
      throw failure("CLOSED", "This handle or stream has been released or passed on.");
    if (typeof operation !== "string")
      throw failure("BAD_VALUE", "The name of an operation must be a string.");
    const { messageSize, messageNesting } = owner.limits;
    const isPull = operation === PULL && handle.address.kind === "stream";
    const [port, call, list] = handle.begin(operation, isPull ? [messageSize, messageNesting] : args);
    return { handle, port, call, list };
  };
  return {
    callSync(operation, args) {
      const { handle, port, call, list } = begin(operation, args);
      try {
        return handle.filtered(call.operation, owner.callSync(port, call, list, undefined));
      } catch (error) {
        endStream(handle);
        throw error;
      } finally {
        handle.complete();
      }
    },
    send(operation, args, resume) {
      let begun: ReturnType<typeof begin>;
      try {
        begun = begin(operation, args);
      } catch (refusal) {
        owner.resumeLater(() => resume(true, refusal));
        return;
      }
      const { handle, port, call, list } = begun;
      const onReply = (hasFailed: boolean, outcome: unknown) => {
        try {
          if (!hasFailed) outcome = handle.filtered(call.operation, outcome);
        } catch (refusal) {
          [hasFailed, outcome] = [true, refusal];
        }
        if (hasFailed) endStream(handle);
        resume(hasFailed, outcome);
      };
      owner.send(port, call, list, undefined, onReply, () => handle.complete());
    },
  };
}
