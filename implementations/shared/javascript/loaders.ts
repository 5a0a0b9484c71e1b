import { NO_VIEWS, objectsScript, usesObjects } from "../../../runtime/internal/engines.js";
import type { Call, MessageLimits } from "../../../runtime/spi.js";
import type { ScriptHost } from "../sandbox/script-host.js";
import type { BundleCode, ScriptCode } from "./code.js";
import { globalsMaybeDeclared } from "./declared-globals.js";
import { Borrowed, consume, GuestThrow, type Dialect, type Engine, type Handle } from "./engine-interface.js";
import type { ProgramCode } from "./program.js";
import { GLUE_FILE, type ScriptKind, type Wiring } from "./protocol.js";
import { placeIn } from "./stacks.js";
import { reportOf } from "./thrown.js";

const DIALECTS: readonly Dialect[] = ["classic", "classic-with-await", "module"];
const MOST_KEPT_OPERATIONS = 1024;
const LONGEST_NAME = 65536;

/** Runs guest code for a call. Gives its result, which may be a promise, if there is one to read. */
export type Step = (engine: Engine, host: ScriptHost, call: Call) => Handle | undefined;

/** What differs between a script and a program. It serves one instance. */
export interface Loader {
  readonly check: Step;
  readonly load: Step;
  readonly invoke: Step;
  readonly endRequest: Step;
  readonly endConversation: Step;
  readonly stop: Step;
  /** Whether it awaits the handles in its arguments, whatever the composite says. */
  readonly alwaysAwaits: boolean;
  /** What the guest is told of a call on one of its handles. */
  describe(call: Call): object | undefined;
  mapStack(stack: string): string;
  /** Where in the user's files an unmapped stack points. */
  locate(stack: string): { file: string; line?: number; column?: number } | undefined;
}

function wiringOf({ environment, references }: ScriptHost): Wiring {
  const { name, limits, mayBeReentered, properties } = environment;
  return { name, timeout: limits.timeout, mayBeReentered, properties: new Map(properties), references };
}

function installObjects(engine: Engine, views = NO_VIEWS): void {
  const factory = engine.evaluate(objectsScript(), GLUE_FILE, "classic");
  consume(engine, factory, () => engine.run("installObjects", new Borrowed(factory), views));
}

/** The first way of parsing that takes the script. If none does, the one that got furthest knows why. */
function dialectOf(source: string, { path }: ScriptCode, engine: Engine, limits: MessageLimits): Dialect {
  const failures: { error: GuestThrow; reach: number }[] = [];
  let furthest: GuestThrow | undefined;
  try {
    for (const dialect of path.endsWith(".mjs") ? (["module"] as const) : DIALECTS) {
      try {
        engine.compile(source, path, dialect);
        return dialect;
      } catch (error) {
        if (!(error instanceof GuestThrow)) throw error;
        const place = placeIn(reportOf(error.value, engine, limits)?.stack ?? "", path);
        // An error without a place, such as a missing import, comes after parsing.
        failures.push({ error, reach: place ? place.line + place.column / 2 ** 30 : Infinity });
      }
    }
    furthest = failures.reduce((best, next) => (next.reach >= best.reach ? next : best)).error;
    throw furthest;
  } finally {
    for (const { error } of failures) if (error !== furthest) engine.release(error.value);
  }
}

export function scriptLoader(code: ScriptCode, isBundle = false): Loader {
  const source = "\n".repeat(code.firstLine - 1) + code.text;
  const operations = new Map<string, Handle>();

  function find(engine: Engine, host: ScriptHost, call: Call): Handle | undefined {
    const found = engine.call("operation", call.operation.slice(0, LONGEST_NAME));
    if (!engine.isUndefined(found)) return found;
    engine.release(found);
    const list = engine.call("operations");
    const known = consume(engine, list, () => engine.copyOut(list, "operations", host.environment.limits));
    call.reject(host.noSuchOperation(call.operation, known));
    return undefined;
  }

  let hasObjects = false;

  function start(engine: Engine, operation: Handle, call: Call): Handle {
    return hasObjects
      ? engine.call("serve", call.service, call.operation, new Borrowed(operation), call.args)
      : engine.apply(operation, call.args);
  }

  return {
    check(engine, { environment }) {
      dialectOf(source, code, engine, environment.limits);
      return undefined;
    },
    load(engine, host) {
      const { limits, views } = host.environment;
      const dialect = isBundle ? "classic" : dialectOf(source, code, engine, limits);
      const plainKind = code.path.endsWith(".cjs") ? "commonjs" : "classic";
      const kind: ScriptKind = dialect === "module" ? "module" : plainKind;
      hasObjects = usesObjects(views);
      if (hasObjects) installObjects(engine, views);
      const mayDeclare = isBundle || kind === "module" ? [] : globalsMaybeDeclared(source);
      engine.run("prepareScript", wiringOf(host), isBundle ? "bundle" : kind, mayDeclare);
      const completion = engine.evaluate(source, code.path, dialect);
      // A classic script's last expression is no part of loading it, even if it is a promise.
      const awaited = dialect === "classic" && !isBundle ? undefined : new Borrowed(completion);
      return consume(engine, completion, () => engine.call("finishScript", awaited));
    },
    invoke(engine, host, call) {
      const kept = operations.get(call.operation);
      if (kept !== undefined) return start(engine, kept, call);
      const found = find(engine, host, call);
      if (found === undefined) return undefined;
      if (operations.size >= MOST_KEPT_OPERATIONS)
        return consume(engine, found, () => start(engine, found, call));
      operations.set(call.operation, found);
      return start(engine, found, call);
    },
    endRequest: () => undefined,
    endConversation: () => undefined,
    stop: () => undefined,
    alwaysAwaits: false,
    describe: () => undefined,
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
    check(engine) {
      engine.compile(source, file, "classic");
      return undefined;
    },
    load(engine, host) {
      const { views } = host.environment;
      if (importsObjects || usesObjects(views)) installObjects(engine, views);
      const factory = engine.evaluate(source, file, "classic");
      return consume(engine, factory, () =>
        engine.call("loadProgram", wiringOf(host), new Borrowed(factory)),
      );
    },
    invoke: (engine, _, { service, operation, args, headers, chain }) =>
      engine.call("invokeProgram", { service, operation, args, headers, chain }),
    endRequest: (engine, _, { chain }) => engine.call("endRequest", chain),
    endConversation: (engine, _, call) => engine.call("invokeProgram", withoutArguments(call)),
    stop: (engine) => engine.call("stopProgram"),
    alwaysAwaits: true,
    describe: withoutArguments,
    ...(await sourceMapping(file, sourceMap)),
  };
}

const withoutArguments = ({ kind, service, operation, headers, chain }: Call) => ({
  kind,
  service,
  operation,
  args: [],
  headers,
  chain,
});
