import type { Runner } from "../isolates/runner.js";
import type { Invocation } from "../wire/calls/invocation.js";
import { sendCallback, type StandIn } from "./stand-ins.js";

export const runner: Runner<StandIn> = {
  start(standIn) {
    const { target, isCallback, node } = standIn;
    return Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke(call) {
        if (isCallback) sendCallback(standIn, call as Invocation);
        else node.calls.send(target, call as Invocation);
      },
      endRequest(call) {
        node.calls.announce(target, call as Invocation);
        call.resolve(undefined);
      },
    });
  },
};
