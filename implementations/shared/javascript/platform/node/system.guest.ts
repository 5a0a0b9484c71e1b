// Modules that describe the machine. They describe the sandbox, and nothing of the host.
import { load, now, realm } from "../kit.js";
import { unavailable, withLazy } from "./exports.js";

export const os = withLazy(
  {
    EOL: "\n",
    devNull: "/dev/null",
    platform: () => process.platform,
    arch: () => process.arch,
    machine: () => process.arch,
    type: () => "Linux",
    release: () => "0.0.0",
    version: () => "pienza",
    endianness: () => "LE",
    hostname: () => "localhost",
    homedir: () => "/",
    tmpdir: () => "/tmp",
    uptime: () => now() / 1000,
    availableParallelism: () => 1,
    cpus: () => [],
    networkInterfaces: () => ({}),
    ...unavailable("os", "freemem totalmem loadavg userInfo getPriority setPriority"),
  },
  { constants: () => load("node/constants").osConstants },
);

export const tty = { isatty: () => false, ...unavailable("tty", "ReadStream WriteStream") };

const PERFORMANCE = [
  "performance",
  "Performance",
  "PerformanceEntry",
  "PerformanceMark",
  "PerformanceMeasure",
];

export const perfHooks = withLazy(
  unavailable(
    "perf_hooks",
    "PerformanceObserver PerformanceObserverEntryList PerformanceResourceTiming createHistogram monitorEventLoopDelay",
  ),
  Object.fromEntries(PERFORMANCE.map((name) => [name, () => realm[name]])),
);
