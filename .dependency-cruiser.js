// The layers of the source. Type imports count like any other. docs/architecture.md gives the reasons.

// Folders, lowest first.
const CORE_ORDER = [
  "util",
  "monitor",
  "errors",
  "limits",
  "xml",
  "wire",
  "telemetry",
  "fetch",
  "contribution",
  "contracts",
  "databinding",
  "extensions",
  "assembly",
  "isolates",
  "bindings",
  "distribution",
  "domain",
];

const TOOL_ORDER = ["diagram", "measurement", "typings", "console", "cli"];
const IMPLEMENTATIONS_SHARED_ORDER = ["sandbox", "javascript", "classes"];

const OWN = "^(runtime|implementations)/";
const CORE = "^runtime/core/";
const SPI = "^runtime/spi\\.ts$";
const API = "^runtime/api/";
const INTERNAL = "^runtime/internal/";
const GUEST_CORE = "^runtime/internal/guest\\.ts$";
const TOOLS = "^runtime/tools/";
const PLUGINS_SHARED = "^runtime/plugins/shared/";
const IMPLEMENTATIONS_SHARED = "^implementations/shared/";
const QUICKJS = "^implementations/shared/javascript/engine/";

/** Of the project's own source, `from` may import `allowed` alone. "$1" is what its pattern captured. */
const only = (name, comment, from, allowed) => ({
  name,
  comment,
  severity: "error",
  from,
  to: { path: OWN, pathNot: allowed },
});

/** Within `parent`, each folder imports only those before it in `order`, and nothing imports one that is not listed. */
function ordered(label, parent, order) {
  const folders = (names) => `${parent}(${names.join("|")})/`;
  return [
    ...order.slice(0, -1).map((folder, index) => ({
      name: `${label}-order-${folder}`,
      comment: "A folder imports only those before it in the order that .dependency-cruiser.js gives.",
      severity: "error",
      from: { path: folders([folder]) },
      to: { path: folders(order.slice(index + 1)) },
    })),
    {
      name: `${label}-unlisted`,
      comment: "Give the folder a place in the order that .dependency-cruiser.js gives.",
      severity: "error",
      from: {},
      to: { path: parent, pathNot: folders(order) },
    },
  ];
}

export default {
  forbidden: [
    {
      name: "no-file-circle",
      comment: "Move what both files need to a file below them.",
      severity: "error",
      from: {},
      to: { circular: true },
    },
    {
      name: "no-folder-circle",
      comment: "Move what both folders need to a folder below them.",
      severity: "error",
      scope: "folder",
      from: {},
      to: { circular: true },
    },
    {
      name: "no-unresolved-import",
      comment: "The other rules cannot judge an import that leads nowhere.",
      severity: "error",
      from: {},
      // This package names typings that it does not ship.
      to: { couldNotResolve: true, pathNot: "^unenv/node/" },
    },
    only("core", "The core imports nothing outside itself.", { path: CORE }, [CORE]),
    ...ordered("core", CORE, CORE_ORDER),
    ...ordered("tools", TOOLS, TOOL_ORDER),
    ...ordered("shared", IMPLEMENTATIONS_SHARED, IMPLEMENTATIONS_SHARED_ORDER),
    only("spi", "The SPI and runtime/internal show the core alone.", { path: [SPI, INTERNAL] }, [
      CORE,
      INTERNAL,
    ]),
    only(
      "api",
      "The API stands on the core, and on the databindings whose objects components handle.",
      { path: [API, "^runtime/index\\.ts$"] },
      [API, CORE, PLUGINS_SHARED, "^runtime/plugins/databindings/(class|sdo)/"],
    ),
    only("tool", "A tool imports no plug-in or implementation.", { path: TOOLS }, [TOOLS, CORE, SPI, API]),
    only(
      "plugin",
      "A plug-in imports the SPI, the API, its own folder and runtime/plugins/shared.",
      {
        path: "^(runtime/plugins/[^/]+/?[^/]*)",
        pathNot: [PLUGINS_SHARED, "^runtime/plugins/databindings/"],
      },
      ["^$1/", SPI, API, PLUGINS_SHARED],
    ),
    only(
      "databinding",
      "A databinding is a plug-in that may run in a sandbox, and so may also import runtime/internal/guest.ts.",
      { path: "^(runtime/plugins/databindings/[^/]+)" },
      ["^$1/", SPI, API, PLUGINS_SHARED, GUEST_CORE],
    ),
    only(
      "implementation",
      "An implementation imports the SPI, the API, runtime/internal, its own folder and the shared folders.",
      { path: "^(implementations/[^/]+)", pathNot: IMPLEMENTATIONS_SHARED },
      ["^$1/", SPI, API, INTERNAL, PLUGINS_SHARED, IMPLEMENTATIONS_SHARED],
    ),
    only("plugins-shared", "What plug-ins share imports none of them.", { path: PLUGINS_SHARED }, [
      PLUGINS_SHARED,
      SPI,
      GUEST_CORE,
    ]),
    only(
      "implementations-shared",
      "What implementations share imports none of them, and no plug-in.",
      { path: IMPLEMENTATIONS_SHARED },
      [IMPLEMENTATIONS_SHARED, PLUGINS_SHARED, SPI, API, INTERNAL],
    ),
    {
      name: "quickjs-behind-its-interface",
      comment: "Use the engine through engine-interface.ts. Only engine/ may know QuickJS's memory.",
      severity: "error",
      from: { pathNot: QUICKJS },
      to: { path: QUICKJS, pathNot: `${QUICKJS}quickjs\\.ts$` },
    },
  ],
  options: {
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
    doNotFollow: { path: "node_modules" },
    // Tests are not shipped, and drive the whole product from wherever they sit.
    exclude: { path: "\\.(test|interop|fixture)\\.ts$" },
    enhancedResolveOptions: {
      exportsFields: ["exports"],
      conditionNames: ["import", "node", "default", "types"],
    },
    skipAnalysisNotInRules: true,
  },
};
