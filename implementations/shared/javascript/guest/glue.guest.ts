import { GLUE_FUNCTIONS, HOST_FUNCTIONS, type Glue } from "../protocol.js";
import { console, report } from "./console.js";
import { enter, noteGroup, react, switchCall } from "./current-call.js";
import { noteStack } from "./error-stacks.js";
import { describe, toError } from "./errors.js";
import {
  define,
  Error,
  global,
  host,
  Object,
  Promise,
  Symbol,
  TypeError,
  type Callable,
} from "./intrinsics.js";
import { installLanguage, trackMatches } from "./language.js";
import { installObjects, objects } from "./objects.js";
import { definePart } from "./parts.js";
import { installPassing, loadPassing, Passed, passing } from "./passing.js";
import { installPlatform } from "./platform.js";
import { endRequest, invokeProgram, loadProgram, stopProgram } from "./programs.js";
import { finishScript, operation, operations, prepareScript } from "./scripts.js";
import { forget, resume, send, timers } from "./tasks.js";
import { nextTick, runTicks } from "./ticks.js";
import { Described, flatten, Refused, repair } from "./values.js";

function queueMicrotask(callback: unknown): void {
  if (typeof callback !== "function") throw new TypeError("The callback must be a function.");
  void Promise.resolve().then(() => {
    try {
      (callback as Callable)();
    } catch (error) {
      report("Uncaught", error);
    }
  });
}

function watch(group: number, result: unknown): void {
  noteGroup(group);
  react(
    result instanceof Promise ? result : new Promise((resolve) => resolve(result)),
    (value) => host.settle(group, false, value),
    (error) => host.settle(group, true, error),
  );
}

function passingFor(call: unknown): ReturnType<typeof loadPassing> {
  enter(call);
  return loadPassing();
}

/** Runs once a thread, before the engine's image is taken. Gives five prototypes and a record with one symbol, then the glue's functions. */
export function install(lexicals: Record<string, unknown>, ...hostFunctions: unknown[]): unknown[] {
  HOST_FUNCTIONS.forEach((name, index) => define(host, name, hostFunctions[index]));
  const globals = { global, console, queueMicrotask, ...timers };
  for (const [name, value] of Object.entries(globals)) define(global, name, value, false);
  installLanguage();
  installPlatform({ report, nextTick });
  installPassing({
    host,
    send: (target, operation, args) => send(target, operation, args, undefined),
    react,
    follow: () => noteGroup(host.group()),
  });
  const glue: Glue = {
    definePart,
    installObjects,
    serve: (service, name, callee, args) => objects?.serve(service, name, args, (own) => callee(...own)),
    prepareScript,
    finishScript: (completion) => finishScript(completion, lexicals),
    operation,
    operations,
    apply: (callee, args) => callee(...args),
    loadProgram,
    invokeProgram,
    invokeHandle: (call, id, name, args) => passingFor(call).invoke(id, name, args),
    produce: (call, id) => passingFor(call).produce(id),
    closeStream: (call, id, isBusy) => passingFor(call).close(id, isBusy),
    tidyHandles: (sweeps) => passing?.tidy(sweeps),
    endRequest,
    stopProgram,
    switchCall,
    watch,
    resume,
    runTicks,
    forget,
    repair,
    flatten,
    noteStack,
    trackMatches,
    toError,
    describe,
    report,
  };
  return [
    Object.prototype,
    Error.prototype,
    Refused.prototype,
    Described.prototype,
    Passed.prototype,
    { [Symbol.asyncIterator]: true },
    ...GLUE_FUNCTIONS.map((name): unknown => Reflect.get(glue, name)),
  ];
}
