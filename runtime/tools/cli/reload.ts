import { PathRefusal } from "../../core/contribution/contribution.js";
import { extentOf } from "../../core/contribution/source.js";
import type { SCADomain } from "../../core/domain/sca-domain.js";
import { isFailure, messageOf } from "../../core/errors/exceptions.js";
import type { Monitor } from "../../core/monitor/monitor.js";
import { printable } from "../../core/monitor/printable.js";
import { formatProblem, type Problem } from "../../core/monitor/problem.js";
import type { SourceFlags } from "./flags.js";
import { withClock } from "./progress.js";
import { describeError } from "./report.js";
import { print, warn } from "./terminal.js";
import { FileWatcher } from "./watch.js";

/** Updates a domain as its files change. It exists before the domain does, to see what is saved during the start. */
export class Reloader implements Monitor, Disposable {
  private readonly watcher: FileWatcher | undefined;
  private onStarted!: (domain: SCADomain) => void;
  private readonly started = new Promise<SCADomain>((resolve) => (this.onStarted = resolve));
  /** Those of the update under way. Undefined during the start. */
  private complaints: string[] | undefined;
  private lastReport = "";

  constructor(source: string, { root, untrusted }: SourceFlags) {
    try {
      this.watcher = new FileWatcher(extentOf(source, { root, isTrusted: !untrusted }), {
        followsLinks: !untrusted,
        onChange: async () => this.reload(await this.started),
        onError: (path, error) =>
          warn(printable(`pienza: Changes in ${path} will be missed: ${messageOf(error)}`)),
      });
    } catch (error) {
      // The start fails for the same reason, and reports it.
      if (!(error instanceof PathRefusal)) throw error;
    }
  }

  problem(problem: Problem): void {
    if (this.complaints) this.complaints.push(formatProblem(problem));
    else warn(formatProblem(problem));
  }

  serve(domain: SCADomain): void {
    this.onStarted(domain);
  }

  [Symbol.dispose](): void {
    this.watcher?.[Symbol.dispose]();
  }

  private async reload(domain: SCADomain): Promise<void> {
    const complaints: string[] = (this.complaints = []);
    let swapped: string[] | undefined;
    try {
      swapped = await withClock("Reloading", () => domain.update());
    } catch (error) {
      if (!isFailure(error) || error.code !== "INVALID_ASSEMBLY")
        complaints.push(`pienza: ${describeError(error)}`);
      complaints.push("not reloaded; the old version is still serving");
    }
    // Only news is printed: the output may itself go to a watched file, and would set off the next update.
    const report = JSON.stringify([complaints, swapped]);
    if (report === this.lastReport && !swapped?.length) return;
    this.lastReport = report;
    for (const complaint of complaints) warn(complaint);
    if (swapped) print(printable(`reloaded: ${swapped.join(", ") || "no component changed"}`));
  }
}
