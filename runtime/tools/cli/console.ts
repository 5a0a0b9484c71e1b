import { printLog } from "../../core/domain/log.js";
import type { SCADomain } from "../../core/domain/sca-domain.js";
import type { LogEntry } from "../../core/wire/calls/log-entry.js";
import { isStream } from "../../core/wire/codec/by-reference.js";
import type { CallReply, CallRequest } from "../console/protocol.js";
import { RecentLogs } from "../console/recent-logs.js";
import { serveConsole, type ConsoleServer } from "../console/server.js";
import { watchDomain } from "../console/watch-domain.js";
import { linesOf, parseArgument } from "./json.js";
import { describeError } from "./report.js";
import { findOperation } from "./request.js";

const MAX_REPLY = 100_000;
const MAX_ITEMS = 100;
const STREAM_MS = 2000;

function parseArguments(text: string): unknown[] {
  const values = parseArgument(`[${text}]`);
  if (Array.isArray(values)) return values;
  throw new TypeError('The arguments must be JSON values between commas, such as: 2, "text", {"sku": "A1"}');
}

/** Adds the result's lines. A stream may never end, and the page shows nothing until it has. */
async function read(result: unknown, lines: string[]): Promise<void> {
  const stream = isStream(Object(result) as object) ? (result as AsyncGenerator<unknown, void>) : undefined;
  let isCut = false as boolean;
  const cut = () => {
    isCut = true;
    stream?.return().catch(() => undefined);
  };
  const timer = setTimeout(cut, STREAM_MS);
  try {
    for await (const line of linesOf(result)) {
      isCut ||= lines.length === MAX_ITEMS;
      if (isCut) break;
      lines.push(line);
    }
    if (isCut) lines.push('… (ended early; "pienza call" prints a whole stream)');
  } finally {
    clearTimeout(timer);
  }
}

async function call(domain: SCADomain, { service, operation, args }: CallRequest): Promise<CallReply> {
  const startedAt = performance.now();
  const reply = (hasFailed: boolean, text: string) => ({
    hasFailed,
    text: text.length > MAX_REPLY ? `${text.slice(0, MAX_REPLY)}… (${text.length} characters in all)` : text,
    ms: performance.now() - startedAt,
  });
  const lines: string[] = [];
  try {
    const method = findOperation(domain, { component: service, operation, args: [] });
    await read(await method(...parseArguments(args)), lines);
    return reply(false, lines.join("\n"));
  } catch (error) {
    return reply(true, [...lines, describeError(error)].join("\n"));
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
