import { transform } from "esbuild";
import { MiB, type ImplementationType } from "../../runtime/spi.js";

const typescript: ImplementationType = {
  resolve(element, context) {
    const found = context.locate([element.attributes.get("module") ?? ""], element.location);
    const source = typeof found === "object" ? context.readText(found.path) : undefined;
    if (source === undefined) return Promise.resolve(undefined);
    return Promise.resolve({
      language: "TypeScript",
      modes: ["worker", "inline"],
      sandboxMemory: { standard: 64 * MiB, least: 16 * MiB },
      componentType: { services: [], references: [], properties: [], isOpen: true },
      runner: new URL("./native-runner.js", import.meta.url),
      compile: async () => (await transform(source, { loader: "ts", format: "cjs" })).code,
    });
  },
};

export default typescript;
