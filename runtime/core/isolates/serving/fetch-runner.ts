import type { FetchService } from "../../fetch/service.js";
import { Invocation, settleWith, type Call } from "../../wire/calls/invocation.js";
import { Peer } from "../../wire/calls/peer.js";
import type { Runner } from "../runner.js";
import type { FetchArguments } from "./fetch-target.js";

function serve(service: FetchService, call: Call): unknown {
  const [name, id, deadline, request] = call.args as FetchArguments;
  const peer = call instanceof Invocation && call.responder;
  if (!(peer instanceof Peer)) throw new Error("No sandbox runs on the host's thread.");
  if (call.operation === "open") return service.open({ name, deadline, onDeath: peer.onClose }, id, request);
  if (call.operation === "read") return service.read(name, id);
  if (call.operation === "cancel") service.cancel(name, id);
  else service.cancelAll(name);
  return undefined;
}

/** Serves the calls that fetch-target.ts makes. */
export const runner: Runner<FetchService> = {
  start: (service) =>
    Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke: (call) => settleWith(call, serve(service, call)),
    }),
};
