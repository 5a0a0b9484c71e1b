import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const built = (path) => fileURLToPath(new URL(`dist/runtime/${path}`, import.meta.url));

export default defineConfig(({ mode }) => ({
  // Threads run the built package, so tests that start a domain import the built package too.
  resolve: {
    alias: [
      { find: /^pienza$/, replacement: built("index.js") },
      { find: /^pienza\/spi$/, replacement: built("spi.js") },
    ],
  },
  test: {
    // Interop tests need peers that npm does not install.
    include: [`{runtime,implementations,test,bench}/**/*.${mode === "interop" ? "interop" : "test"}.ts`],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
