import type { Program, ProgramCall, ProgramFactory, ProgramHost } from "../program.js";
import type { Wiring } from "../protocol.js";
import { current, enter, followCalls } from "./current-call.js";
import { exceptions } from "./errors.js";
import { host, Promise } from "./intrinsics.js";
import { send } from "./tasks.js";

let program: Program;

function hostFor({ name, properties, references }: Wiring): ProgramHost {
  let targetCount = 0;
  return {
    name,
    properties,
    exceptions,
    references: references.map((reference) => ({
      ...reference,
      targets: reference.targets.map((targetName) => {
        const target = targetCount++;
        return {
          name: targetName,
          call: (operation, args, headers) => send(target, operation, args, headers),
        };
      }),
    })),
    get currentCall() {
      return current.call as ProgramCall | undefined;
    },
    noSuchOperation(operation, known) {
      try {
        return host.noSuchOperation(operation.slice(0, 200), known.slice(0, 500));
      } catch (error) {
        return error as Error;
      }
    },
  };
}

/** What `load` and `stop` give is awaited, and goes no further. */
const completionOf = (result: unknown) => Promise.resolve(result).then(() => undefined);

export function loadProgram(wiring: Wiring, factory: unknown): unknown {
  followCalls();
  program = (factory as ProgramFactory)(hostFor(wiring));
  return completionOf(program.load());
}

export function invokeProgram(call: unknown): unknown {
  enter(call);
  return program.invoke(call as ProgramCall);
}

export function stopProgram(): unknown {
  enter(undefined);
  return completionOf(program.stop());
}
