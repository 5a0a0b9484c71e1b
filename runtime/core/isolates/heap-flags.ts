// V8's flags hold for the whole process, and overrule the limits that a thread is given.
import type { Assembly } from "../assembly/assembly.js";
import type { Reporter } from "../monitor/monitor.js";
import { place, type PlacementOptions } from "./placement.js";

const HEAP_FLAG =
  /(?<=^|\s)"?--?max[-_](?:(?:old|semi)[-_]space|heap)[-_]size(?:[-_]percentage)?"?(?:=|\s+)"?\+?([\d.]+)"?/g;

/** For a child process, whose thread then has the heap that it is given. */
export function withoutHeapFlags(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return { ...env, NODE_OPTIONS: env.NODE_OPTIONS?.replace(HEAP_FLAG, "") };
}

/** Read at once, since a host may later set NODE_OPTIONS for its children. Zero means V8's default. */
export const HEAP_FLAG_IN_FORCE = [
  ...[process.env.NODE_OPTIONS, ...process.execArgv].join(" ").matchAll(HEAP_FLAG),
].findLast(([, size]) => Number(size) > 0)?.[0];

/** Warns once for each group of workers that run in this process. */
export function warnOfHeapFlag(
  { components }: Assembly,
  options: PlacementOptions,
  warn: Reporter["warning"],
): void {
  if (HEAP_FLAG_IN_FORCE === undefined) return;
  for (const { profile, members } of place(components, options)) {
    const [first] = members;
    if (first === undefined || profile.heap === undefined || profile.isInChildProcess) continue;
    warn(
      "MemoryNotEnforced",
      first.location,
      `Node was started with ${HEAP_FLAG_IN_FORCE}, which overrules the memory of ${members.map(({ uri }) => `"${uri}"`).join(", ")}.`,
      'Start Node without that flag, or add process="true" to <p:isolate>.',
    );
  }
}
