import type { Program, ProgramCall, ProgramFactory, ProgramHost } from "../program.js";
import type { Wiring } from "../protocol.js";
import { current, enter, followCalls, programClaim } from "./current-call.js";
import { exceptions } from "./errors.js";
import { host, Promise } from "./intrinsics.js";
import { objects } from "./objects.js";
import { signalOf } from "./signals.js";
import { send } from "./tasks.js";

let program: Program;

/** The host throws the failures that it makes, as only those are genuine. */
function caught(make: () => Error): Error {
  try {
    return make();
  } catch (error) {
    return error as Error;
  }
}

function hostFor({ name, timeout, mayBeReentered, properties, references }: Wiring): ProgramHost {
  return {
    name,
    timeout,
    mayBeReentered,
    properties,
    exceptions,
    objects,
    references: references.map((reference) => ({
      ...reference,
      targets: reference.targets.map(({ id, ...target }) => ({
        ...target,
        call: (operation, args, headers) => send(id, operation, args, headers),
      })),
    })),
    get currentCall() {
      return (current.call ?? undefined) as ProgramCall | undefined;
    },
    signalOf,
    noSuchOperation: (operation, known) =>
      caught(() => host.noSuchOperation(operation.slice(0, 200), known.slice(0, 500))),
    stillConstructing: () => caught(() => host.stillConstructing()),
    conversationEnded: (id) => caught(() => host.conversationEnded(id)),
    noRegisteredCallback: (operation, reason) =>
      caught(() => host.noRegisteredCallback(operation.slice(0, 200), reason)),
  };
}

/** What `load` and `stop` give is awaited, and goes no further. */
const completionOf = (result: unknown) => Promise.resolve(result).then(() => undefined);

export function loadProgram(wiring: Wiring, factory: unknown): unknown {
  followCalls(programClaim);
  enter(null);
  program = (factory as ProgramFactory)(hostFor(wiring));
  return completionOf(program.load());
}

export function invokeProgram(call: unknown): unknown {
  enter(call);
  return program.invoke(call as ProgramCall);
}

export function endRequest(chain: number): unknown {
  enter(null);
  return program.endRequest(chain);
}

export function stopProgram(): unknown {
  enter(null);
  return completionOf(program.stop());
}
