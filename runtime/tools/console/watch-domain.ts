import { assemblyOf, wireCountsOf, type SCADomain } from "../../core/domain/sca-domain.js";
import { outlineOf } from "./outline.js";
import type { Outline } from "./protocol.js";
import type { RecentLogs } from "./recent-logs.js";
import type { Subject } from "./server.js";
import { WireMeter } from "./wire-meter.js";

/** Does no work until a page asks. */
export function watchDomain(domain: SCADomain, logs: RecentLogs): Omit<Subject, "call"> {
  const meter = new WireMeter(() => wireCountsOf(domain));
  let current = {
    version: 1,
    assembly: assemblyOf(domain),
    outline: undefined as Promise<Outline> | undefined,
  };
  const latest = () => {
    const assembly = assemblyOf(domain);
    if (assembly !== current.assembly)
      current = { version: current.version + 1, assembly, outline: undefined };
    return current;
  };
  return {
    state: (afterLog) => ({
      version: latest().version,
      wires: meter.read(),
      components: domain.stats().components,
      logs: logs.after(afterLog),
    }),
    outline: () => (latest().outline ??= outlineOf(current.assembly)),
  };
}
