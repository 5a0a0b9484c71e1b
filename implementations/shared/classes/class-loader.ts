import { resolve, sep } from "node:path";
import {
  messageOf,
  type Configuration,
  type Contribution,
  type Location,
  type ResolveContext,
  type ServiceInterface,
  type Signatures,
} from "../../../runtime/spi.js";
import { explain, runConfined } from "./compiler/confined/pool.js";
import type { ContractRequest } from "./contract/read-contract.js";
import type { ClassRequest } from "./introspection/introspect.js";
import { ContributionFiles } from "./sources/files.js";
import type { Bundle, ClassGroup, Job, ResultOf, ScriptOutput } from "./compiler/job.js";
import type { Platform } from "./sources/resolver.js";
import { matchConstructor } from "./constructor-matching.js";
import { Diagnostics, failed, type Outcome } from "./diagnostic.js";
import { referenceNameOf, type ClassModel, type Place } from "./model.js";

/** What one contribution has compiled. */
interface Cache {
  readonly outcomes: Map<string, Promise<Outcome<unknown>>>;
  /** An untrusted one runs a job at a time, and none after one breaks a limit: this is then its verdict. */
  verdict: Promise<Outcome<never> | undefined>;
  /** Characters in an untrusted one's outcomes, which the host keeps. */
  size: number;
}

/** Many classes may each bundle the same large import. This many times `sourceSize` is kept at most. */
const OUTPUT_FACTOR = 4;
/** Room for the container, which every bundle holds however small its source is. */
const OUTPUT_ALLOWANCE = 64 * 1024;

const caches = new WeakMap<Contribution, Cache>();

/** Introspects and bundles classes, each once for a contribution, and reports their problems. */
export class ClassLoader {
  private readonly cache: Cache;
  private readonly levelsAbove: number;

  /** Problems that have no place in the code are reported at `origin`. */
  constructor(
    private readonly context: ResolveContext,
    private readonly origin: Location,
  ) {
    const { contribution } = context;
    this.cache = caches.get(contribution) ?? {
      outcomes: new Map(),
      verdict: Promise.resolve(undefined),
      size: 0,
    };
    caches.set(contribution, this.cache);
    const { isTrusted, directory } = contribution;
    this.levelsAbove = isTrusted && directory !== undefined ? resolve(directory).split(sep).length - 1 : 0;
  }

  introspect(request: ClassRequest): Promise<ClassModel | undefined> {
    const { path, exportName, acceptsDefault, factory } = request;
    const job = { kind: "introspect", ...request, levelsAbove: this.levelsAbove } as const;
    return this.run([path, exportName, acceptsDefault, factory], job);
  }

  readInterface(request: ContractRequest): Promise<ServiceInterface | undefined> {
    return this.run(["contract", request], { kind: "contract", ...request, levelsAbove: this.levelsAbove });
  }

  referenceContracts(
    path: string,
    { sites, construction }: ClassModel,
  ): Promise<Signatures["references"] | undefined> {
    const references = [...sites, ...construction.parameters]
      .filter(({ role }) => role === undefined || role === "reference" || role === "callback")
      .map((each) => ({ name: referenceNameOf(each), place: each.place }));
    return this.run(["signatures", references], {
      kind: "signatures",
      path,
      references,
      levelsAbove: this.levelsAbove,
    });
  }

  /** The model for one component: with its constructor's parameters matched to what the component is given. */
  configure(model: ClassModel, configuration: Configuration): ClassModel | undefined {
    const diagnostics = new Diagnostics();
    return this.report(diagnostics.outcome(matchConstructor(model, configuration, diagnostics)));
  }

  bundle(
    path: string,
    model: ClassModel | ClassGroup,
    platform: Platform,
    signatures?: Signatures,
  ): Promise<Bundle | undefined> {
    const { directory } = this.context.contribution;
    const identity =
      "classes" in model ? [model.classes, model.plan] : [model.exportName, model.construction];
    return this.run([path, identity, platform, signatures !== undefined], {
      kind: "bundle",
      path,
      model,
      signatures,
      platform,
      sourceSize: this.context.limits.sourceSize,
      directory: platform === "node" ? directory : undefined,
      levelsAbove: this.levelsAbove,
    });
  }

  bundleScript(
    path: string,
    inlineText: string | undefined,
    suspects: readonly string[],
  ): Promise<ScriptOutput | undefined> {
    return this.run(["script", { path, inlineText, suspects }], {
      kind: "script",
      path,
      inlineText,
      suspects,
      platform: "sandbox",
      sourceSize: this.context.limits.sourceSize,
      directory: undefined,
      levelsAbove: this.levelsAbove,
    });
  }

  locationOf(place: Place): Location {
    return { ...place, file: this.context.contribution.display(place.file) };
  }

  private async run<Given extends Job>(
    identity: unknown[],
    job: Given,
  ): Promise<ResultOf<Given> | undefined> {
    const key = JSON.stringify(identity);
    let outcome = this.cache.outcomes.get(key);
    if (outcome === undefined) {
      outcome = this.start(job).catch((error: unknown) =>
        failed(
          "CompilerFailed",
          `The compiler failed on "${job.path}": ${messageOf(error)}.`,
          "Look for code that is very large or deeply nested.",
        ),
      );
      this.cache.outcomes.set(key, outcome);
    }
    return this.report(await outcome) as ResultOf<Given> | undefined;
  }

  private report<Value>({ value, diagnostics }: Outcome<Value>): Value | undefined {
    for (const { place, ...problem } of diagnostics) {
      this.context.monitor.problem({ ...problem, ...(place ? this.locationOf(place) : this.origin) });
    }
    return value;
  }

  private async start(job: Job): Promise<Outcome<unknown>> {
    const { contribution, limits } = this.context;
    const files = new ContributionFiles(this.context);
    if (contribution.isTrusted) return (await import("./compiler/run-job.js")).runJob(job, files);
    const turn = this.cache.verdict.then(async (verdict) => {
      if (verdict) return { outcome: verdict, verdict };
      const result = await runConfined(job, files, limits);
      const breach = typeof result === "string" ? explain(result, job.path, limits) : this.charge(result);
      return { outcome: breach ?? (result as Outcome<unknown>), verdict: breach };
    });
    this.cache.verdict = turn.then(
      ({ verdict }) => verdict,
      () => undefined,
    );
    return (await turn).outcome;
  }

  private charge(outcome: Outcome<unknown>): Outcome<never> | undefined {
    this.cache.size += Math.max(0, JSON.stringify(outcome).length - OUTPUT_ALLOWANCE);
    if (this.cache.size <= OUTPUT_FACTOR * this.context.limits.sourceSize) return undefined;
    return failed(
      "CompileLimitExceeded",
      `The contribution's compiled classes are together over ${OUTPUT_FACTOR} times the limit on one's sources.`,
      "Import less into each class, or have the host raise limits.sourceSize.",
    );
  }
}
