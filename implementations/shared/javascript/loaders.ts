import { NO_VIEWS, objectsScript, usesObjects } from "../../../runtime/internal/engines.js";
import { noSuchOperation, type Call, type Environment } from "../../../runtime/spi.js";
import { Borrowed, type Bridge } from "./bridge.js";
import type { BundleCode, ScriptCode } from "./code.js";
import { UNDEFINED, type ValueAddress } from "./engine/layout.js";
import { GuestThrow, MOST_ARGUMENTS } from "./engine/machine.js";
import type { ProgramCode } from "./program.js";
import { GLUE_FILE, type ScriptKind, type Wiring } from "./protocol.js";
import { placeIn } from "./stacks.js";
import { reportOf } from "./thrown.js";

// Flags of JS_Eval.
const CLASSIC = 0;
const MODULE = 1;
const COMPILE_ONLY = 1 << 5;
const CLASSIC_WITH_AWAIT = 1 << 7;

const MOST_KEPT_OPERATIONS = 1024;
const LONGEST_NAME = 65536;

/** Runs guest code for a call. Gives its result, which may be a promise, or 0 if there is none to read. */
export type Step = (bridge: Bridge, environment: Environment, call: Call) => ValueAddress;

/** What differs between a script and a program. It serves one instance. */
export interface Loader {
  readonly check: Step;
  readonly load: Step;
  readonly invoke: Step;
  readonly endRequest: Step;
  readonly endConversation: Step;
  readonly stop: Step;
  mapStack(stack: string): string;
  /** Where in the user's files an unmapped stack points. */
  locate(stack: string): { file: string; line?: number; column?: number } | undefined;
}

function wiringOf({ name, limits, mayBeReentered, properties, references }: Environment): Wiring {
  return {
    name,
    timeout: limits.timeout,
    mayBeReentered,
    properties: new Map(properties),
    references: references.map((reference) => ({
      ...reference,
      targets: reference.targets.map((target) => target.name),
      conversations: reference.targets.map((target) => target.conversation),
    })),
  };
}

function installObjects(bridge: Bridge, { views = NO_VIEWS }: Environment): void {
  const factory = bridge.machine.evaluate(objectsScript(), GLUE_FILE);
  bridge.consume(factory, () => bridge.run("installObjects", new Borrowed(factory), views));
}

/** The first way of parsing that takes the script. If none does, the one that got furthest knows why. */
function dialectOf(source: string, { path }: ScriptCode, bridge: Bridge, environment: Environment): number {
  const { machine } = bridge;
  const dialects = path.endsWith(".mjs") ? [MODULE] : [CLASSIC, CLASSIC_WITH_AWAIT, MODULE];
  const failures: { error: GuestThrow; reach: number }[] = [];
  try {
    for (const dialect of dialects) {
      try {
        machine.release(machine.evaluate(source, path, dialect | COMPILE_ONLY));
        return dialect;
      } catch (error) {
        if (!(error instanceof GuestThrow)) throw error;
        const place = placeIn(reportOf(error.value, bridge, environment)?.stack ?? "", path);
        // An error without a place, such as a missing import, comes after parsing.
        failures.push({ error, reach: place ? place.line + place.column / 2 ** 30 : Infinity });
      }
    }
    const furthest = failures.reduce((best, next) => (next.reach >= best.reach ? next : best));
    throw new GuestThrow(machine.duplicate(furthest.error.value));
  } finally {
    for (const { error } of failures) machine.release(error.value);
  }
}

export function scriptLoader(code: ScriptCode, isBundle = false): Loader {
  const source = "\n".repeat(code.firstLine - 1) + code.text;
  const operations = new Map<string, ValueAddress>();

  function find(bridge: Bridge, environment: Environment, call: Call): ValueAddress {
    const { machine } = bridge;
    const found = bridge.call("operation", call.operation.slice(0, LONGEST_NAME));
    if (machine.heap.tag(found) !== UNDEFINED) return found;
    machine.release(found);
    const list = bridge.call("operations");
    const known = bridge.consume(list, () => bridge.copyOut(list, "operations", environment.limits));
    const names = Array.isArray(known) ? known.slice(0, MOST_KEPT_OPERATIONS).map(String) : [];
    call.reject(noSuchOperation(environment.name, call.operation, names));
    return 0;
  }

  let hasObjects = false;

  function start(bridge: Bridge, operation: ValueAddress, call: Call): ValueAddress {
    const { args } = call;
    if (hasObjects) return bridge.call("serve", call.service, call.operation, new Borrowed(operation), args);
    return args.length <= MOST_ARGUMENTS
      ? bridge.apply(operation, args)
      : bridge.call("apply", new Borrowed(operation), args);
  }

  return {
    check(bridge, environment) {
      dialectOf(source, code, bridge, environment);
      return 0;
    },
    load(bridge, environment) {
      const dialect = isBundle ? CLASSIC : dialectOf(source, code, bridge, environment);
      const plainKind = code.path.endsWith(".cjs") ? "commonjs" : "classic";
      const kind: ScriptKind = dialect === MODULE ? "module" : plainKind;
      hasObjects = usesObjects(environment.views);
      if (hasObjects) installObjects(bridge, environment);
      bridge.run("prepareScript", wiringOf(environment), isBundle ? "bundle" : kind);
      const completion = bridge.machine.evaluate(source, code.path, dialect);
      // A classic script's last expression is no part of loading it, even if it is a promise.
      const awaited = dialect === CLASSIC && !isBundle ? undefined : new Borrowed(completion);
      return bridge.consume(completion, () => bridge.call("finishScript", awaited));
    },
    invoke(bridge, environment, call) {
      const kept = operations.get(call.operation);
      if (kept !== undefined) return start(bridge, kept, call);
      const found = find(bridge, environment, call);
      if (found === 0) return 0;
      if (operations.size >= MOST_KEPT_OPERATIONS)
        return bridge.consume(found, () => start(bridge, found, call));
      operations.set(call.operation, found);
      return start(bridge, found, call);
    },
    endRequest: () => 0,
    endConversation: () => 0,
    stop: () => 0,
    mapStack: (stack) => stack,
    locate: (stack) => ({ file: code.path, ...placeIn(stack, code.path) }),
  };
}

async function sourceMapping(file: string, sourceMap: string): Promise<Pick<Loader, "mapStack" | "locate">> {
  const { mapStack, firstUserFrame } = await import("./source-map.js");
  return {
    mapStack: (stack) => mapStack(stack, file, sourceMap),
    locate: (stack) => firstUserFrame(stack, file, sourceMap),
  };
}

export async function bundleLoader({ source, file, sourceMap }: BundleCode): Promise<Loader> {
  const script = { kind: "script", text: source, path: file, firstLine: 1, isInline: false } as const;
  return { ...scriptLoader(script, true), ...(await sourceMapping(file, sourceMap)) };
}

export async function programLoader({
  source,
  file,
  sourceMap,
  importsObjects,
}: ProgramCode): Promise<Loader> {
  return {
    check({ machine }) {
      machine.release(machine.evaluate(source, file, COMPILE_ONLY));
      return 0;
    },
    load(bridge, environment) {
      if (importsObjects || usesObjects(environment.views)) installObjects(bridge, environment);
      const factory = bridge.machine.evaluate(source, file);
      return bridge.consume(factory, () =>
        bridge.call("loadProgram", wiringOf(environment), new Borrowed(factory)),
      );
    },
    invoke: (bridge, _, { service, operation, args, headers, chain }) =>
      bridge.call("invokeProgram", { service, operation, args, headers, chain }),
    endRequest: (bridge, _, { chain }) => bridge.call("endRequest", chain),
    endConversation: (bridge, _, { kind, service, operation, headers, chain }) =>
      bridge.call("invokeProgram", { kind, service, operation, args: [], headers, chain }),
    stop: (bridge) => bridge.call("stopProgram"),
    ...(await sourceMapping(file, sourceMap)),
  };
}
