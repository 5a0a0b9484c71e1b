import { clearTimeout, setTimeout } from "node:timers";
import { toErrorRecord, type ErrorRecord } from "../errors/error-record.js";
import { failure } from "../errors/exceptions.js";
import { ComponentStatus } from "../wire/calls/component-status.js";
import { fromContribution, type LogEntry } from "../wire/calls/log-entry.js";
import { timedOut } from "../wire/calls/route.js";
import { Redirects } from "../wire/calls/routes.js";
import type { Outage } from "../wire/calls/switchboard.js";
import { now } from "../wire/channel/clock.js";
import type { Doorbell } from "../wire/channel/doorbell.js";
import { BackOff, reloadsAtOnce, restartNotice } from "./back-off.js";
import type { Site } from "./host-thread.js";
import { Incarnation } from "./incarnation.js";
import type { Death, Launcher, OnOutput, ThreadProfile } from "./launcher.js";
import type { Links } from "./links.js";
import type { ComponentSpec, Notice, ThreadControl } from "./protocol.js";
import { suspectsOf } from "./suspects.js";

export interface Resident {
  readonly spec: ComponentSpec;
  readonly status: ComponentStatus;
  /** Whether its deployment has got as far as loading it, so that a restart loads it again. */
  isDeployed: boolean;
}

/** The host's supervisor of one thread: it deploys components there, and replaces the thread when it dies. */
export class Isolate implements Site {
  readonly residents = new Map<number, Resident>();
  life: Incarnation;
  private readonly leaving = new Set<number>();
  private readonly redirects = new Redirects();
  private readonly backOff = new BackOff();
  private relaunch: NodeJS.Timeout | undefined;
  private isClosed = false;
  /** The first component that came here. Workers that share a thread are all of its contribution. */
  private founder: ComponentSpec | undefined;

  constructor(
    readonly thread: number,
    readonly profile: ThreadProfile,
    private readonly launcher: Launcher,
    private readonly links: Links,
    private readonly log: (entry: LogEntry) => void,
  ) {
    this.life = new Incarnation(thread, profile.holdsSandboxes);
    this.launch();
  }

  get bell(): Doorbell {
    return this.life.bell;
  }

  get lifeId(): number {
    return this.life.id;
  }

  get heap(): number {
    return this.life.status.heap;
  }

  post(notice: Notice): void {
    if (notice.kind === "redirect") for (const redirect of notice.redirects) this.redirects.add(redirect);
    this.life.post(notice);
  }

  add(components: readonly ComponentSpec[]): void {
    this.founder ??= components[0];
    for (const spec of components) {
      this.residents.set(spec.id, { spec, status: new ComponentStatus(spec.status), isDeployed: false });
    }
    this.post({ kind: "add", components });
  }

  async warm(runners: readonly string[]): Promise<void> {
    await this.life.control((control) => control.warm(runners));
  }

  start(id: number): Promise<ErrorRecord | undefined> {
    return this.insist(id, (control) => control.start(id));
  }

  async load(id: number): Promise<ErrorRecord | undefined> {
    const error = await this.insist(id, async (control) => (await control.start(id)) ?? control.load(id));
    const resident = this.residents.get(id);
    if (resident && !error) resident.isDeployed = true;
    return error;
  }

  async leaveReplaced(): Promise<void> {
    if (!this.isClosed) await this.life.control((control) => control.leaveReplaced());
  }

  async isStreaming(id: number, idleMs: number): Promise<boolean> {
    const outcome = this.isClosed
      ? undefined
      : await this.life.control((control) => control.isStreaming(id, idleMs));
    return outcome !== undefined && "result" in outcome && outcome.result;
  }

  async remove(id: number): Promise<void> {
    const resident = this.residents.get(id);
    if (resident === undefined || this.isClosed) return;
    // A thread that dies from here on comes back without this component.
    this.leaving.add(id);
    await this.life.control((control) => control.remove(id));
    this.leaving.delete(id);
    this.residents.delete(id);
  }

  /** Kills the thread. Its calls fail at once, and later ones wait for its replacement. */
  replace(death: Death): void {
    const dead = this.life;
    const staying = [...this.residents.values()].filter(({ spec }) => !this.leaving.has(spec.id));
    const wasLoading = staying.find(({ spec }) => spec.id === death.culprit)?.status.isDown === true;
    const blamed = staying.filter(({ spec }) => death.culprit === undefined || spec.id === death.culprit);
    const delay = this.backOff.next(blamed.some(({ status }) => status.hasServed));

    this.life = new Incarnation(this.thread, this.profile.holdsSandboxes);
    this.life.post({ kind: "redirect", redirects: this.redirects.all });
    this.post({ kind: "add", components: staying.map(({ spec }) => spec) });
    const outage: Outage = {
      code: death.code === "MEMORY_LIMIT" ? death.code : "CRASHED",
      reason: death.reason,
      isOverdue: death.code === "TIMEOUT",
      // A child's statuses reach this process too late to tell.
      suspects: this.profile.isInChildProcess ? undefined : suspectsOf(death, dead.status, this.residents),
    };
    this.links.renew(this, outage);
    dead.kill(death);

    for (const { spec, status, isDeployed } of staying) {
      status.markDown(now());
      status.hasServed = false;
      status.runningUntil = status.runningChain = status.handles = 0;
      if (!isDeployed) continue;
      status.restarts++;
      const text = restartNotice(death.reason, delay);
      this.log(fromContribution({ component: spec.name, stream: "stderr", text }, spec.contribution));
      // Code that got its thread killed while loading waits for a call to ask for it again.
      if (wasLoading && spec.id === death.culprit) continue;
      const reloads = (status.isInDemand = reloadsAtOnce(spec.isTrusted, status));
      void this.life.control(
        async (control) => (await control.start(spec.id)) ?? (reloads && control.load(spec.id)),
      );
    }
    if (delay === 0) this.launch();
    else this.relaunch = setTimeout(() => this.launch(), delay);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.relaunch);
    const death = { code: "CLOSED", reason: "the component was closed or removed" } as const;
    this.links.drop(this, death);
    const destroyed = this.launcher.destroy();
    this.life.kill(death);
    await destroyed;
  }

  private launch(): void {
    const { life } = this;
    void this.launcher.run(life.init, life.signal, this.logOutput).then((death) => {
      if (life === this.life && !this.isClosed) this.replace(death);
    });
  }

  /** Nothing shows which component wrote it. A sandbox has no descriptors, and its thread may hold many tenants. */
  private readonly logOutput: OnOutput = (stream, text) => {
    if (this.profile.holdsSandboxes) return;
    const [sole, other] = this.residents.values();
    const component = sole && !other ? sole.spec.name : "process";
    this.log(fromContribution({ component, stream, text }, this.founder?.contribution));
  };

  /** Tries again on the next thread if another component was to blame for this one's death. */
  private async insist(
    id: number,
    action: (control: ThreadControl) => Promise<ErrorRecord | undefined>,
  ): Promise<ErrorRecord | undefined> {
    for (;;) {
      const spec = this.residents.get(id)?.spec;
      if (spec === undefined || this.isClosed)
        return toErrorRecord(failure("CLOSED", "It was closed while it started."), undefined);
      const outcome = await this.life.control(action);
      if ("result" in outcome) return outcome.result;
      const { code, culprit = id, reason } = outcome.death;
      if (culprit !== id) continue;
      const error =
        code === "TIMEOUT"
          ? timedOut(spec)
          : failure(code, `${spec.name} could not start because ${reason}.`);
      return toErrorRecord(error, spec.name);
    }
  }
}
