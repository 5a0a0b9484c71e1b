import { readFileSync } from "node:fs";
import type { XmlElement } from "../xml/element.js";
import type { ImplementationType } from "./implementation-type.js";

const BUILT_IN = new URL("../../../META-INF/services/pienza.ImplementationType", import.meta.url);

/** One domain's extensions. Each module loads when a composite first names its element. */
export class ExtensionPointRegistry {
  private readonly modules = new Map<string, URL>();

  constructor() {
    for (const line of readFileSync(BUILT_IN, "utf8").split(/\r?\n/)) {
      const [, module, element] = /^([^#;]+);element=(\S+)/.exec(line) ?? [];
      if (module && element) this.modules.set(element, new URL(`../../${module}`, BUILT_IN));
    }
  }

  async implementationType(element: XmlElement): Promise<ImplementationType | undefined> {
    const module = this.modules.get(element.name);
    return module && ((await import(module.href)) as { default: ImplementationType }).default;
  }
}
