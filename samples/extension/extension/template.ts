import { MiB, type ImplementationType } from "pienza/spi";

/** `<x:implementation.template file="letter.txt"/>`: the half that reads the element, on the host's thread. */
export default {
  resolve({ attributes, location }, context) {
    const file = attributes.get("file") ?? "";
    const found = context.locate([file], location);
    if (found === "missing")
      context.monitor.error(
        "TemplateNotFound",
        location,
        `There is no template "${file}".`,
        "Set file to one.",
      );
    const text = typeof found === "string" ? undefined : context.readText(found.path);
    if (text === undefined) return Promise.resolve(undefined);
    return Promise.resolve({
      language: "Template",
      modes: ["worker", "inline"],
      sandboxMemory: { standard: MiB, least: MiB },
      componentType: { services: [], references: [], properties: [], isOpen: true },
      runner: new URL("./template-runner.ts", import.meta.url),
      compile: () => Promise.resolve(text.trimEnd()),
    });
  },
} satisfies ImplementationType;
