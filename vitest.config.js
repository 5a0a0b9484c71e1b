import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { configDefaults, defineConfig } from "vitest/config";

const built = (path) => fileURLToPath(new URL(`dist/runtime/${path}`, import.meta.url));
const filesOf = (kind) => [`{runtime,implementations,test,bench}/**/*.${kind}.ts`];

/** Each of these files gets a new process. They start first. The others take turns in shared ones. */
const ALONE = [
  // They register an OpenTelemetry provider for good.
  "runtime/core/domain/metrics.test.ts",
  "runtime/core/telemetry/tracing.test.ts",
  // They count the threads or the memory of the process.
  "implementations/script/python/python.test.ts",
  "test/domain/tenants.test.ts",
  // They start many programs, which takes longer from a process that has grown large.
  "runtime/tools/{cli,diagram,typings}/*.test.ts",
  "test/manual/host.test.ts",
  "test/samples.test.ts",
];

const unit = {
  // One more than the cores, since tests also wait for deadlines and for other processes.
  maxWorkers: availableParallelism() + 1,
  // Every Node process would parse these certificates as it starts, and no test here leaves the machine.
  env: { NODE_EXTRA_CA_CERTS: "" },
  // Most engines live for a few calls, which is too short for optimising them to pay.
  execArgv: ["--wasm-tiering-budget=50000000"],
  projects: [
    { extends: true, test: { name: "alone", include: ALONE } },
    {
      extends: true,
      test: {
        name: "shared",
        include: filesOf("test"),
        exclude: [...configDefaults.exclude, ...ALONE],
        isolate: false,
        setupFiles: ["test/support/warm-engines.ts"],
      },
    },
  ],
};

// Interop tests need peers that npm does not install, or are slow by nature.
const interop = { include: filesOf("interop"), maxWorkers: availableParallelism() };

export default defineConfig(({ mode }) => ({
  // Threads run the built package, so tests that start a domain import the built package too.
  resolve: {
    alias: [
      { find: /^pienza$/, replacement: built("index.js") },
      { find: /^pienza\/spi$/, replacement: built("spi.js") },
    ],
  },
  test: {
    ...(mode === "interop" ? interop : unit),
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
