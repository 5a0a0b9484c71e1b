import { listNodes } from "../../core/distribution/roll-call.js";
import type { DistributionOptions } from "../../core/extensions/distribution-options.js";
import { printable } from "../../core/monitor/printable.js";
import { alignColumns } from "../measurement/table.js";
import { figure } from "../measurement/units.js";
import { print, SUCCESS } from "./terminal.js";

export interface NodesFlags extends DistributionOptions {
  readonly json?: boolean;
}

export async function nodes(flags: NodesFlags): Promise<number> {
  const found = (await listNodes(flags))
    .filter(({ domain }) => flags.domain === undefined || domain === flags.domain)
    .sort((a, b) => a.domain.localeCompare(b.domain) || a.id.localeCompare(b.id));
  const rows = found.flatMap(({ id, domain, host, pid, components }) => {
    const cells = components.map(({ name, callsPerSecond, calls, errors }) => [
      name,
      figure(callsPerSecond),
      String(calls),
      String(errors),
    ]);
    return (cells.length > 0 ? cells : [["-"]]).map((each) => [domain, id, `${host}:${pid}`, ...each]);
  });
  const table = alignColumns(
    [["domain", "node", "host:pid", "component", "calls/s", "calls", "errors"], ...rows],
    4,
  );
  if (flags.json) print(JSON.stringify(found, undefined, 2));
  else print(found.length > 0 ? printable(table.join("\n")) : "No node is running.");
  return SUCCESS;
}
