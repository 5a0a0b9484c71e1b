import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

const forbidImports = (regex, message) => ({
  "no-restricted-imports": ["error", { patterns: [{ regex, message }] }],
});

export default defineConfig(
  { ignores: ["dist", "templates"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
    },
  },
  // Tests need no annotations, so the rules that read types have nothing to go on.
  {
    files: ["**/*.test.ts", "**/*.interop.ts", "**/*.fixture.ts", "test/**/*.ts"],
    extends: [tseslint.configs.disableTypeChecked],
  },
  {
    files: ["runtime/**/*.ts"],
    rules: forbidImports("/implementations/", "The core imports no extension."),
  },
  {
    files: ["implementations/**/*.ts"],
    ignores: ["**/*.test.ts"],
    rules: forbidImports("/runtime/(?!spi\\.js$|hosts/)", "Extensions use spi.ts alone."),
  },
  {
    files: ["runtime/{bindings,hosts}/*/**/*.ts"],
    ignores: ["**/*.{test,interop,fixture}.ts"],
    rules: forbidImports(
      "/implementations/|^(\\.\\./){2,}(api|assembly|cli|contracts|contribution|databinding|domain|errors|extensions|isolates|limits|measurement|monitor|wire|xml)/",
      "Extensions use spi.ts alone.",
    ),
  },
);
