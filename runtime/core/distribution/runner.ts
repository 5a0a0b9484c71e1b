import { failure } from "../errors/exceptions.js";
import type { Runner } from "../isolates/runner.js";
import type { Invocation } from "../wire/calls/invocation.js";
import { isNodeId } from "./protocol.js";
import type { RemoteProxy } from "./remote-proxies.js";

export const runner: Runner<RemoteProxy> = {
  start({ target, isForCallbacks, node: { calls } }) {
    function forward(call: Invocation): void {
      const node = isForCallbacks ? call.headers?.returnTo?.node : undefined;
      // It becomes part of a subject, and may have been through a guest's hands.
      if (isForCallbacks && !isNodeId(node))
        throw failure(
          "UNREACHABLE",
          `The callback to ${target.uri} names no node. Pass on the address that the call gave.`,
        );
      calls.send(target, call, node);
    }
    return Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke: forward,
      endConversation: forward,
      endRequest(call: Invocation) {
        calls.announce(target, call);
        call.resolve(undefined);
      },
    });
  },
};
