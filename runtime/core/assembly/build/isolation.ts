import type { Implementation, IsolationMode } from "../../extensions/implementation-type.js";
import { MiB } from "../../limits/limits.js";
import { DURATION, SIZE, type Quantity } from "../../limits/quantity.js";
import type { Location } from "../../monitor/problem.js";
import type { BuiltComponent, Isolation } from "../assembly.js";
import type { Context } from "../context.js";
import type { IsolateModel } from "../model.js";
import type { ResolvedComponent } from "../resolved.js";

const WORKER_HEAP = { standard: 1024 * MiB, least: 16 * MiB };

export interface Confinement extends Pick<BuiltComponent, "isolation" | "limits"> {
  /** If false, the component must not run, even where its problems are tolerated. */
  readonly isValid: boolean;
}

/** Settles where each component runs, and under which limits. */
export class IsolationPlanner {
  private readonly groups = new Map<string, { readonly name: string; readonly isolation: Isolation }>();
  private faults = 0;

  constructor(private readonly context: Context) {}

  /** Undefined for a component that has no code, though what it asks for is checked all the same. */
  plan(component: ResolvedComponent): Confinement | undefined {
    const { code, isolate: own, defaults } = component;
    const faultsBefore = this.faults;
    if (!this.context.isTrusted) {
      for (const isolate of [defaults, own]) if (isolate) this.checkRequests(isolate);
    }
    if (code === undefined) return undefined;
    const mode = this.modeOf(component, code);
    const isolation = this.isolationOf(component, mode);
    const timeout = own?.timeout ?? defaults?.timeout ?? this.context.limits.timeout;
    const limits = { ...this.context.limits, timeout, memory: this.memoryOf(component, code, mode) };
    const isSound = () =>
      this.faults === faultsBefore && own?.isValid !== false && defaults?.isValid !== false;
    if (isSound()) this.joinGroup(component, isolation);
    return { isolation, limits, isValid: isSound() };
  }

  private refuse(messageId: string, location: Location, message: string, remedy: string): void {
    this.faults++;
    this.context.monitor.error(messageId, location, message, remedy);
  }

  private checkRequests({ mode = "sandbox", timeout, memory, location }: IsolateModel): void {
    const { limits } = this.context;
    if (mode !== "sandbox") {
      const message = `An untrusted contribution runs only in the sandbox, and cannot ask for mode "${mode}".`;
      this.refuse("ModeNotAllowed", location, message, 'Remove the mode, or write mode="sandbox".');
    }
    this.checkCeiling("timeout", timeout, limits.timeout, DURATION, location);
    this.checkCeiling("memory", memory, limits.memory ?? Infinity, SIZE, location);
  }

  private checkCeiling(
    name: string,
    asked: number | undefined,
    most: number,
    unit: Quantity,
    at: Location,
  ): void {
    if (asked === undefined || asked <= most) return;
    const message = `A ${name} of ${unit.format(asked)} is above the host's limit of ${unit.format(most)}.`;
    this.refuse(
      "LimitAboveHost",
      at,
      message,
      `Ask for no more than that, or have the host raise limits.${name}.`,
    );
  }

  private modeOf(
    { uri: name, location, isolate, defaults }: ResolvedComponent,
    code: Implementation,
  ): IsolationMode {
    const { isTrusted, monitor } = this.context;
    const demanded = isTrusted ? isolate?.mode : "sandbox";
    const wanted = demanded ?? defaults?.mode ?? code.modes[0];
    if (code.modes.includes(wanted)) return wanted;
    const message = `Component "${name}" is in ${code.language}, which cannot run in mode "${wanted}".`;
    const remedy = `Choose its mode from: ${code.modes.join(", ")}.`;
    if (!isTrusted)
      this.refuse("ModeNotAllowed", location, message, "Use an implementation that runs in the sandbox.");
    else if (demanded) this.refuse("ModeNotSupported", isolate?.location ?? location, message, remedy);
    // A default gives way, but nobody should believe in a sandbox that is not there.
    else if (wanted === "sandbox") monitor.warning("ModeNotSupported", location, message, remedy);
    return code.modes[0];
  }

  private isolationOf(
    { uri: name, isolate: own, defaults: inherited }: ResolvedComponent,
    mode: IsolationMode,
  ): Isolation {
    if (mode !== "inline") {
      return {
        mode,
        group: own?.group ?? inherited?.group,
        workers: own?.workers ?? inherited?.workers ?? 1,
        inProcessOfItsOwn: own?.process ?? inherited?.process ?? false,
      };
    }
    const subject = `Component "${name}" runs inline, on the host's own thread`;
    const remedy = 'Remove the setting, or use mode="worker".';
    if (own && (own.group !== undefined || (own.workers ?? 1) > 1 || own.process))
      this.refuse(
        "InvalidIsolate",
        own.location,
        `${subject}, so it can have no group, workers or process.`,
        remedy,
      );
    if (own?.memory !== undefined)
      this.context.monitor.warning(
        "InvalidIsolate",
        own.location,
        `${subject}, so its memory is not capped.`,
        remedy,
      );
    return { mode, group: undefined, workers: 1, inProcessOfItsOwn: false };
  }

  private memoryOf(component: ResolvedComponent, code: Implementation, mode: IsolationMode): number {
    const { isTrusted, limits } = this.context;
    const { standard, least } = mode === "sandbox" ? code.sandboxMemory : WORKER_HEAP;
    const asker = [component.isolate, component.defaults].find((each) => each?.memory !== undefined);
    const { location } = asker ?? component;
    const memory = asker?.memory ?? limits.memory ?? standard;
    if (!isTrusted && limits.memory === undefined)
      this.checkCeiling("memory", memory, standard, SIZE, location);
    if (mode !== "inline" && memory < least) {
      this.refuse(
        "MemoryTooSmall",
        location,
        `Component "${component.uri}" has ${SIZE.format(memory)} of memory, and a ${code.language} ${mode} needs at least ${SIZE.format(least)}.`,
        asker ? "Raise memory here." : "Raise the host's limits.memory (--memory on the command line).",
      );
    }
    return memory;
  }

  private joinGroup({ uri: name, location, isolate }: ResolvedComponent, isolation: Isolation): void {
    const { group } = isolation;
    if (group === undefined) return;
    const first = this.groups.get(group) ?? { name, isolation };
    this.groups.set(group, first);
    const describe = ({ mode, inProcessOfItsOwn }: Isolation) =>
      `a ${mode}${inProcessOfItsOwn ? " in a child process" : ""}`;
    if (describe(first.isolation) === describe(isolation)) return;
    this.refuse(
      "MixedGroup",
      isolate?.location ?? location,
      `In group "${group}", "${first.name}" is ${describe(first.isolation)} and "${name}" is ${describe(isolation)}.`,
      "Give all its members the same mode and process, or use two groups.",
    );
  }
}
