import { posix } from "node:path";
import { didYouMean, type Contract, type Location } from "../../../runtime/spi.js";
import { ClassLoader } from "../../shared/classes/class-loader.js";
import type { ClassModel } from "../../shared/classes/model.js";
import type { ContextLocation } from "../context/location.js";
import { refusesComputedName, unsupported } from "../context/vocabulary.js";
import { simpleName } from "../text.js";

const CLASS_NAME = /^[^./\\\s]+(\.[^./\\\s]+)*$/;
const MAX_SUGGESTIONS = 20;

export interface BeanClass {
  readonly index: number;
  readonly className: string;
  readonly path: string;
  readonly model: ClassModel;
}

/** Finds and reads the classes of a context: in its location, and then in the contribution. */
export class BeanClasses {
  private readonly classes = new Map<string, BeanClass>();
  private missed = 0;

  constructor(private readonly source: ContextLocation) {}

  get all(): BeanClass[] {
    return [...this.classes.values()];
  }

  async load(className: string, factory: string | undefined, from: Location): Promise<BeanClass | undefined> {
    const { context } = this.source;
    const key = JSON.stringify([className, factory]);
    if (this.classes.has(key)) return this.classes.get(key);
    const found = this.locate(className, from);
    if (found === "missing") this.reportMissing(className, from);
    if (typeof found === "string") return undefined;
    const { path } = found;
    const request = { path, exportName: className.split(".").at(-1), acceptsDefault: true, factory };
    const model = await new ClassLoader(context, from).introspect(request);
    if (model === undefined) return undefined;
    if (factory !== undefined && model.construction.factory !== factory) {
      const message = `${model.name} has no static method "${factory}".`;
      context.monitor.error("BeanMethodNotFound", from, message, "Add it, or correct factory-method.");
      return undefined;
    }
    this.classes.set(key, { index: this.classes.size, className, path, model });
    return this.classes.get(key);
  }

  contractOf({ className, path, model }: BeanClass, from: Location): Promise<Contract | undefined> {
    return this.read(className, path, model.exportName, from);
  }

  /** That of an interface or a class, if it has a module of its own. */
  async contractNamed(name: string, from: Location): Promise<Contract | undefined> {
    const found = this.locate(name, from);
    return typeof found === "string" ? undefined : this.read(name, found.path, simpleName(name), from);
  }

  private async read(name: string, path: string, exportName: string, from: Location) {
    const request = { name, path, exportName, isInferred: true };
    return (await new ClassLoader(this.source.context, from).readInterface(request))?.contract;
  }

  private locate(className: string, from: Location) {
    if (!CLASS_NAME.test(className)) return "missing";
    const paths = ["ts", "js"].map((extension) => `${className.replaceAll(".", "/")}.${extension}`);
    const { context, base } = this.source;
    const inLocation = context.locate(
      paths.map((path) => posix.join(base, path)),
      from,
    );
    return inLocation === "missing" ? context.locate(paths, from) : inLocation;
  }

  private reportMissing(className: string, from: Location): void {
    const { context, base } = this.source;
    if (refusesComputedName(context.monitor, from, className)) return;
    if (className.startsWith("org.springframework.")) {
      unsupported(context.monitor, from, `Spring's own class ${className}`);
      return;
    }
    const folder = posix.join(base, "/");
    const known = (this.missed++ < MAX_SUGGESTIONS ? context.contribution.list() : [])
      .filter((path) => /\.[jt]s$/.test(path))
      .map((path) =>
        path.slice(path.startsWith(folder) ? folder.length : 0, -".ts".length).replaceAll("/", "."),
      );
    context.monitor.error(
      "ClassNotFoundException",
      from,
      `Cannot find the class "${className}": there is no file ${className.replaceAll(".", "/")}.ts or .js.`,
      known.length === 0 ? "Add the file." : didYouMean(className, known),
    );
  }
}
