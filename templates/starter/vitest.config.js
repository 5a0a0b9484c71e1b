export default {
  test: {
    // Python's first start on a machine takes a few seconds.
    testTimeout: 60_000,
    // Vitest would otherwise transform a Pienza that is linked from a checkout.
    server: { deps: { external: [/\/dist\/(runtime|implementations)\//] } },
  },
};
