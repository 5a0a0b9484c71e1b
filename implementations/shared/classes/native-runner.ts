import { Console } from "node:console";
import { createRequire } from "node:module";
import { Writable } from "node:stream";
import { runInThisContext } from "node:vm";
import {
  addStackMap,
  isError,
  NO_VIEWS,
  objectsScript,
  unmappedStack,
  usesObjects,
  type Objects,
  type ObjectsFactory,
} from "../../../runtime/internal/engines.js";
import {
  ConversationEndedException,
  NoRegisteredCallbackException,
  noSuchOperation,
  ServiceRuntimeException,
  ServiceUnavailableException,
  type Call,
  type Environment,
  type Instance,
} from "../../../runtime/spi.js";
import {
  conversationEnded,
  noRegisteredCallback,
  stillConstructing,
} from "../javascript/program-failures.js";
import type { Program, ProgramFactory, ProgramHost } from "../javascript/program.js";
import { firstUserFrame, mapStack } from "../javascript/source-map.js";
import type { Bundle } from "./compiler/job.js";
import { WorkerStrays } from "./worker-strays.js";

export interface NativeCode extends Bundle {
  readonly kind: "native";
  /** The file against which `require` resolves what was not bundled. */
  readonly requireFrom: string;
}

type Script = (...globals: unknown[]) => ProgramFactory;

let lastInstance = 0;

/** Runs a program under V8. Its modules are a function, so each instance has fresh module state. */
export function startNative(given: NativeCode, environment: Environment): Instance {
  // Stacks tell instances apart by this name.
  const code = { ...given, file: `${given.file}.${++lastInstance}` };
  // The stray errors of an inline class are the host's, like those of any other code on its thread.
  const strays =
    environment.mode === "worker" ? new WorkerStrays(code.file, code.sourceMap, environment) : undefined;
  const console = consoleOf(code, environment);
  const own = { console, ...strays?.schedulers };
  const globals = { require: createRequire(code.requireFrom), __pienzaGlobals: own, ...own };
  const source = `(${Object.keys(globals).join(", ")}) => ${code.source}`;
  const factory = (runInThisContext(source, { filename: code.file }) as Script)(...Object.values(globals));
  const { references } = strays ?? environment;
  const program = factory(hostOf(environment, references, objectsOf(code, environment)));
  if (strays) {
    const stop = async () => await program.stop();
    strays.stop = () => void stop().catch((error: unknown) => console.error("Stopping failed:", error));
  }
  return new NativeInstance(program, code);
}

function objectsOf({ importsObjects }: Bundle, { views = NO_VIEWS }: Environment): Objects | undefined {
  if (!importsObjects && !usesObjects(views)) return undefined;
  return (runInThisContext(objectsScript(), { filename: "pienza:objects" }) as ObjectsFactory)(views);
}

function hostOf(
  environment: Environment,
  references: ProgramHost["references"],
  objects: Objects | undefined,
): ProgramHost {
  const { name, properties } = environment;
  return {
    name,
    timeout: environment.limits.timeout,
    mayBeReentered: environment.mayBeReentered,
    properties,
    references,
    objects,
    get currentCall() {
      return environment.currentCall;
    },
    signalOf: (call) => (call as Call).signal,
    noSuchOperation: (operation, known) => noSuchOperation(name, operation, known),
    stillConstructing: () => stillConstructing(name),
    conversationEnded: (id) => conversationEnded(name, id),
    noRegisteredCallback: (operation, reason) => noRegisteredCallback(name, operation, reason),
    exceptions: {
      ServiceRuntimeException,
      ServiceUnavailableException,
      ConversationEndedException,
      NoRegisteredCallbackException,
    },
  };
}

function consoleOf({ file, sourceMap }: Bundle, environment: Environment): Console {
  const stream = (name: "stdout" | "stderr") =>
    new Writable({
      decodeStrings: false,
      write(text: string, _encoding, done) {
        environment.write(name, mapStack(text, file, sourceMap));
        done();
      },
    });
  return new Console({ stdout: stream("stdout"), stderr: stream("stderr"), colorMode: false });
}

class NativeInstance implements Instance {
  private readonly mapStack = (stack: string) => mapStack(stack, this.bundle.file, this.bundle.sourceMap);
  readonly dispose = addStackMap(this.mapStack);

  constructor(
    private readonly program: Program,
    private readonly bundle: Bundle,
  ) {}

  load(call: Call): void {
    const loading = Promise.resolve(this.program.load()).catch((error: unknown) => {
      const { file, sourceMap } = this.bundle;
      const place = error instanceof Error && firstUserFrame(unmappedStack(error), file, sourceMap);
      throw place && Object.isExtensible(error) ? Object.assign(error, place) : error;
    });
    this.settleLater(call, loading);
  }

  invoke(call: Call): void {
    let result: unknown;
    try {
      result = this.program.invoke(call);
    } catch (error) {
      this.fail(call, error);
      return;
    }
    if (typeof (result as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function") {
      this.settleLater(call, result);
    } else call.resolve(result);
  }

  endRequest(call: Call): void {
    this.settleLater(call, this.program.endRequest(call.chain));
  }

  endConversation(call: Call): void {
    this.invoke(call);
  }

  stop(call: Call): void {
    this.settleLater(call, this.program.stop());
  }

  private settleLater(call: Call, result: unknown): void {
    Promise.resolve(result).then(
      (value) => call.resolve(value),
      (error: unknown) => this.fail(call, error),
    );
  }

  private fail(call: Call, error: unknown): void {
    try {
      // Interceptors see it before it leaves.
      const { stack } = Object(error) as { stack?: unknown };
      if (isError(error) && typeof stack === "string")
        Reflect.set(error as object, "stack", this.mapStack(stack));
    } catch {
      // A getter of the user's threw. The call must settle all the same.
    }
    call.reject(error);
  }
}
