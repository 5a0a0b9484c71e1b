import { resolve } from "node:path";
import {
  didYouMean,
  MiB,
  type Configuration,
  type ImplementationType,
  type IsolationMode,
  type ResolveContext,
  type Signatures,
  type XmlElement,
} from "../../runtime/spi.js";
import { ClassLoader } from "../shared/classes/class-loader.js";
import { componentTypeOf, asksForCurrentCall } from "../shared/classes/component-type.js";
import { nonOperations } from "../shared/classes/container/operations.js";
import type { ClassRequest } from "../shared/classes/introspection/introspect.js";
import type { TypeScriptCode } from "../shared/classes/runner.js";

const CODE_EXTENSION = /\.[cm]?[jt]s$/;
const UNCONFIGURED: Configuration = { references: [], properties: [] };
const CLASS_NAME = /^[^./\\\s]+(\.[^./\\\s]+)*$/;

/** Finds the file and the export that the element names. */
function locateClass(element: XmlElement, context: ResolveContext): ClassRequest | undefined {
  const { attributes, location } = element;
  const { monitor, contribution } = context;
  const isJava = element.name === "implementation.java";
  const [attribute, example] = isJava ? ["class", "shop.CartImpl"] : ["module", "cart.ts"];
  const given = attributes.get(attribute)?.trim() ?? "";
  const usage = `Write, for example, ${attribute}="${example}".`;
  if (given === "") {
    monitor.error("AttributeMissing", location, `<${element.name}> has no ${attribute} attribute.`, usage);
    return undefined;
  }
  if (isJava && !CLASS_NAME.test(given)) {
    monitor.error("ClassNotFoundException", location, `"${given}" is not a class name.`, usage);
    return undefined;
  }
  const stem = isJava ? given.replaceAll(".", "/") : given;
  const paths =
    !isJava && CODE_EXTENSION.test(given)
      ? [...new Set([given, given.replace(/js$/, "ts")])]
      : [`${stem}.ts`, `${stem}.js`];
  const found = context.locate(paths, location);
  if (found === "missing") {
    const modules = contribution.list().filter((path) => CODE_EXTENSION.test(path));
    const known = isJava
      ? modules.map((path) => path.replace(CODE_EXTENSION, "").replaceAll("/", "."))
      : modules;
    monitor.error(
      "ClassNotFoundException",
      location,
      `Cannot find the ${attribute} "${given}": there is no file ${paths.join(" or ")}.`,
      known.length === 0 ? "Add the file." : didYouMean(given, known),
    );
  }
  if (typeof found === "string") return undefined;
  const exportName = isJava ? given.split(".").at(-1) : attributes.get("export")?.trim();
  return { path: found.path, exportName, acceptsDefault: isJava };
}

const typescript: ImplementationType = {
  async resolve(element, context) {
    const request = locateClass(element, context);
    const loader = new ClassLoader(context, element.location);
    const model = request && (await loader.introspect(request));
    if (request === undefined || model === undefined) return undefined;
    const { path } = request;
    const inferContract = async () => {
      // With its package, if it has one, which gives a web service its namespace.
      const name = element.attributes.get("class")?.trim() ?? model.name;
      const request = { name, path, exportName: model.exportName, isInferred: true };
      const contract = (await loader.readInterface(request))?.contract;
      const taken = new Set(nonOperations(model));
      const operations = contract?.operations.filter(({ name }) => !taken.has(name) && !name.startsWith("_"));
      return contract && operations && { ...contract, operations };
    };
    const signatures = async (): Promise<Signatures> => ({
      service: await inferContract(),
      references: (await loader.referenceContracts(path, model)) ?? {},
    });
    return {
      language: "TypeScript",
      modes: ["worker", "sandbox", "inline"],
      sandboxMemory: { standard: 64 * MiB, least: 16 * MiB },
      componentType: componentTypeOf(model, (place) => loader.locationOf(place)),
      sideFile: path.replace(CODE_EXTENSION, ".componentType"),
      runner: new URL("../shared/classes/runner.js", import.meta.url),
      tracksCalls: asksForCurrentCall(model),
      keepsRequests: model.scope === "REQUEST",
      byReference: model.byReference,
      inferContract,
      signatures,
      async compile(mode: IsolationMode, configuration = UNCONFIGURED): Promise<TypeScriptCode | undefined> {
        const configured = loader.configure(model, configuration);
        const classes = configuration.databindings?.includes("class") ? await signatures() : undefined;
        const bundle =
          configured &&
          (await loader.bundle(path, configured, mode === "sandbox" ? "sandbox" : "node", classes));
        if (bundle === undefined) return undefined;
        if (mode === "sandbox") return { kind: "program", ...bundle };
        return {
          kind: "native",
          ...bundle,
          requireFrom: resolve(context.contribution.directory ?? "", path),
        };
      },
    };
  },
};

export default typescript;
