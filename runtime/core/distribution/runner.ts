import type { Runner } from "../isolates/runner.js";
import type { Call, ChainPosition } from "../wire/calls/invocation.js";
import { sendCallback, type StandIn } from "./stand-ins.js";

/** The core gives every call its depth, though extensions are not told of it. */
const inChain = (call: Call) => call as Call & ChainPosition;

export const runner: Runner<StandIn> = {
  start(standIn) {
    const { target, isCallback, node } = standIn;
    return Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke(call) {
        if (isCallback) sendCallback(standIn, inChain(call));
        else node.calls.send(target, inChain(call));
      },
      endRequest(call) {
        node.calls.announce(target, inChain(call));
        call.resolve(undefined);
      },
    });
  },
};
