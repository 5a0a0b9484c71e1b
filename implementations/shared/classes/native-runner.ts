import { Console } from "node:console";
import { createRequire } from "node:module";
import { Writable } from "node:stream";
import { runInThisContext } from "node:vm";
import {
  NO_VIEWS,
  objectsScript,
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

export interface NativeCode extends Bundle {
  readonly kind: "native";
  /** The file against which `require` resolves what was not bundled. */
  readonly requireFrom: string;
}

type Script = (require: NodeJS.Require, console: Console) => ProgramFactory;

const MAX_CAUSES = 16;

/** Runs a program under V8. Its modules are a function, so each instance has fresh module state. */
export function startNative(code: NativeCode, environment: Environment): Instance {
  const script = runInThisContext(`(require, console) => ${code.source}`, { filename: code.file }) as Script;
  const factory = script(createRequire(code.requireFrom), consoleOf(code, environment));
  return new NativeInstance(factory(hostOf(environment, objectsOf(code, environment))), code);
}

function objectsOf({ importsObjects }: Bundle, { views = NO_VIEWS }: Environment): Objects | undefined {
  if (!importsObjects && !usesObjects(views)) return undefined;
  return (runInThisContext(objectsScript(), { filename: "pienza:objects" }) as ObjectsFactory)(views);
}

function hostOf(environment: Environment, objects: Objects | undefined): ProgramHost {
  const { name, properties, references } = environment;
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
  constructor(
    private readonly program: Program,
    private readonly bundle: Bundle,
  ) {}

  load(call: Call): void {
    const loading = Promise.resolve(this.program.load()).catch((error: unknown) => {
      const { file, sourceMap } = this.bundle;
      const place = error instanceof Error && firstUserFrame(error.stack ?? "", file, sourceMap);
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
    const { file, sourceMap } = this.bundle;
    try {
      let link = error;
      for (let causes = 0; link instanceof Error && causes <= MAX_CAUSES; causes++, link = link.cause) {
        if (typeof link.stack === "string") Reflect.set(link, "stack", mapStack(link.stack, file, sourceMap));
      }
    } catch {
      // A getter of the user's threw. The call must settle all the same.
    }
    call.reject(error);
  }
}
