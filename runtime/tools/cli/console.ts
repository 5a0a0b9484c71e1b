import { printLog } from "../../core/domain/log.js";
import type { SCADomain } from "../../core/domain/sca-domain.js";
import type { LogEntry } from "../../core/wire/calls/log-entry.js";
import type { CallReply, CallRequest } from "../console/protocol.js";
import { RecentLogs } from "../console/recent-logs.js";
import { serveConsole, type ConsoleServer } from "../console/server.js";
import { watchDomain } from "../console/watch-domain.js";
import { formatValue, parseArgument } from "./json.js";
import { describeError } from "./report.js";
import { findOperation } from "./request.js";

const MAX_REPLY = 100_000;

function parseArguments(text: string): unknown[] {
  const values = parseArgument(`[${text}]`);
  if (Array.isArray(values)) return values;
  throw new TypeError('The arguments must be JSON values between commas, such as: 2, "text", {"sku": "A1"}');
}

async function call(domain: SCADomain, { service, operation, args }: CallRequest): Promise<CallReply> {
  const startedAt = performance.now();
  const reply = (hasFailed: boolean, text: string) => ({
    hasFailed,
    text: text.length > MAX_REPLY ? `${text.slice(0, MAX_REPLY)}… (${text.length} characters in all)` : text,
    ms: performance.now() - startedAt,
  });
  try {
    const method = findOperation(domain, { component: service, operation, args: [] });
    return reply(false, formatValue((await method(...parseArguments(args))) ?? null));
  } catch (error) {
    return reply(true, describeError(error));
  }
}

/** Exists before the domain does, to hear what components log as they load. */
export class WebConsole {
  private readonly logs = new RecentLogs();

  readonly onLog = (entry: LogEntry): void => {
    printLog(entry);
    this.logs.add(entry);
  };

  open(domain: SCADomain, port = 0): Promise<ConsoleServer> {
    return serveConsole(
      { ...watchDomain(domain, this.logs), call: (request) => call(domain, request) },
      port,
    );
  }
}
