import { createHash } from "node:crypto";
import { availableParallelism } from "node:os";
import { serialize } from "node:v8";
import { assembleOpened } from "../assembly/assemble.js";
import type { Assembly, BuiltComponent } from "../assembly/assembly.js";
import { checkBindings } from "../bindings/check.js";
import type { Contribution } from "../contribution/contribution.js";
import { openSource, type Source } from "../contribution/source.js";
import { failure } from "../errors/exceptions.js";
import { Extensions } from "../extensions/extensions.js";
import { ExtensionPointRegistry } from "../extensions/registry.js";
import { resolveLimits } from "../limits/limits.js";
import { ProblemLog, type Reporter } from "../monitor/monitor.js";
import type { Problem } from "../monitor/problem.js";
import { logSink } from "./log.js";
import { isTrusted, type ContributionOptions } from "./options.js";
import { reportStartFailure } from "./problems.js";

const MAX_ENGINES_AT_ONCE = 4;

export interface CheckOptions extends Pick<ContributionOptions, "root" | "trust" | "limits" | "extensions"> {
  /** Names of the services that the host will lend it. */
  readonly externals?: readonly string[] | undefined;
  /** Judges the XML alone, and asks for no class, script or extension. */
  readonly isXmlOnly?: boolean | undefined;
  /** Leaves out what would only stop it from starting: bindings that clash, and the syntax errors that an engine finds. */
  readonly skipsStart?: boolean | undefined;
}

export interface CheckReport {
  /** By file, and then by place. */
  readonly problems: readonly Problem[];
  /** Every component that is declared, faulty or not. */
  readonly uris: readonly string[];
  /** `chain` has the databindings that a request passes through. */
  readonly wires: readonly { source: string; target: string; chain: readonly string[] }[];
  /** Undefined if the source could not be opened. */
  readonly contribution: Contribution | undefined;
  readonly assembly: Assembly | undefined;
}

/** Finds every problem that can be found without running the user's code. */
export async function check(source: Source, options: CheckOptions = {}): Promise<CheckReport> {
  const monitor = new ProblemLog();
  const assembleOptions = {
    root: options.root,
    isTrusted: isTrusted(options),
    limits: resolveLimits(options.limits),
    externals: options.externals ?? [],
    isXmlOnly: options.isXmlOnly,
    monitor,
  };
  const opened = await openSource(source, assembleOptions);
  const extensions = options.isXmlOnly
    ? undefined
    : new Extensions(
        {
          ...assembleOptions,
          contribution: opened?.contribution,
          activators: options.extensions,
          optionsFor: (declared) =>
            Object.fromEntries(
              Object.entries(options).filter(([key]) => declared.some(({ name }) => name === key)),
            ),
          log: (component, text) => logSink()({ component, stream: "stderr", text }),
        },
        monitor,
      );
  let assembly;
  try {
    await extensions?.start();
    const registry = extensions?.registry ?? new ExtensionPointRegistry();
    assembly = opened && (await assembleOpened(opened, { ...assembleOptions, registry }));
    if (assembly && !options.skipsStart) {
      checkBindings(assembly, monitor);
      await checkInEngines(assembly, monitor);
    }
  } finally {
    await extensions?.stop();
  }
  return {
    problems: monitor.problems.toSorted(byPlace),
    uris: assembly?.uris ?? [],
    wires: assembly?.components.flatMap(wiresOf) ?? [],
    contribution: opened?.contribution,
    assembly,
  };
}

function wiresOf({ uri, references }: BuiltComponent): CheckReport["wires"] {
  return references.flatMap(({ name, targets }) =>
    targets.map(({ component, service, chain = ["value"] }) => ({
      source: `${uri}/${name}`,
      target: service === "" ? component : `${component}/${service}`,
      chain,
    })),
  );
}

function byPlace(a: Problem, b: Problem): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0);
}

/** One component for each distinct code and set of names, cut loose from its wires and its threads. */
function specimensOf({ components }: Assembly): BuiltComponent[] {
  const specimens = new Map<string, BuiltComponent>();
  for (const component of components) {
    const { implementation, code, isolation, properties, references } = component;
    if (!implementation.checksInEngine) continue;
    const key = createHash("sha256")
      .update(implementation.runner.href)
      .update(serialize(code))
      // An engine may refuse a name, as Ruby does `stdout`.
      .update(JSON.stringify([...properties.keys(), ...references.map(({ name }) => name)].sort()))
      .digest("base64");
    if (specimens.has(key)) continue;
    specimens.set(key, {
      ...component,
      references: references.map((reference) => ({ ...reference, targets: [] })),
      isolation: { ...isolation, group: undefined, workers: 1 },
    });
  }
  return [...specimens.values()];
}

async function checkInEngines(assembly: Assembly, monitor: Reporter): Promise<void> {
  const specimens = specimensOf(assembly);
  if (specimens.length === 0) return;
  const [{ Deployment }, { Fleet }] = await Promise.all([
    import("../isolates/deployment.js"),
    import("../isolates/fleet.js"),
  ]);
  const fleet = new Fleet(logSink());
  const external = () => {
    throw failure("NO_SUCH_SERVICE", "A component has no references while it is being checked.");
  };
  const queue = specimens.values();
  const work = async () => {
    for (const specimen of queue) {
      const deployment = new Deployment(
        fleet,
        { ...assembly, components: [specimen] },
        { isCheckOnly: true, external },
      );
      try {
        for (const each of await deployment.start()) reportStartFailure(each, assembly, monitor);
      } finally {
        await deployment.stop();
      }
    }
  };
  try {
    await Promise.all(Array.from({ length: Math.min(availableParallelism(), MAX_ENGINES_AT_ONCE) }, work));
  } finally {
    await fleet.close();
  }
}
