import { posix } from "node:path";
import { PathRefusal, type Contribution } from "../contribution/contribution.js";
import { openSource, type Source } from "../contribution/source.js";
import { decodeText } from "../contribution/text.js";
import { failure, messageOf } from "../errors/exceptions.js";
import type { IsolationMode, ResolveContext } from "../extensions/implementation-type.js";
import type { ExtensionPointRegistry } from "../extensions/registry.js";
import { MiB, resolveLimits, type Limits } from "../limits/limits.js";
import type { Reporter } from "../monitor/monitor.js";
import { didYouMean } from "../monitor/suggest.js";
import type { XmlElement } from "../xml/element.js";
import { readXml } from "../xml/read.js";
import type { Assembly, BuiltComponent, Endpoint } from "./assembly.js";

export interface AssembleOptions {
  readonly root: string | undefined;
  readonly isTrusted: boolean;
  readonly limits: Limits;
  /** Names outside the contribution that its references may target. */
  readonly externals: readonly string[];
  readonly registry: ExtensionPointRegistry;
  readonly monitor: Reporter;
}

const named = (element: XmlElement, name: string) => element.children.filter((child) => child.name === name);

/** Reads, resolves and builds. Undefined if the source could not be read at all. */
export async function assemble(source: Source, options: AssembleOptions): Promise<Assembly | undefined> {
  const { monitor, isTrusted, limits, externals } = options;
  const opened = openSource(source, options.root, isTrusted, monitor);
  if (opened === undefined) return undefined;
  const { contribution } = opened;
  const path = opened.composite ?? contribution.list().find((file) => file.endsWith(".composite")) ?? "";
  const context = resolveContext(contribution, path, options);
  let composite;
  try {
    composite = readXml(context.readText(path) ?? "", contribution.display(path));
  } catch (error) {
    monitor.error(
      "ContributionReadException",
      { file: contribution.display(path) },
      messageOf(error),
      "Correct the XML.",
    );
    return undefined;
  }
  const elements = named(composite, "component");
  const uris = elements.map((element) => element.attributes.get("name") ?? "");
  const endpoint = (name: string): Endpoint => {
    const [component = "", service = ""] = name.split("/");
    const isExternal = !uris.includes(component);
    if (isExternal && !externals.includes(component)) {
      throw failure(
        "NO_SUCH_SERVICE",
        `There is no component "${component}". ${didYouMean(component, uris)}`,
      );
    }
    return { component, service, isExternal };
  };
  const components: BuiltComponent[] = [];
  for (const element of elements) {
    const declared = element.children.find((child) => child.name.startsWith("implementation."));
    const type = declared && (await options.registry.implementationType(declared));
    if (!type)
      monitor.error(
        "UnsupportedExtension",
        element.location,
        "No extension handles this implementation.",
        "Check its name.",
      );
    const implementation = declared && (await type?.resolve(declared, context));
    if (!implementation) continue;
    const isolate = new Map(
      [composite, element].flatMap((owner) =>
        named(owner, "isolate").flatMap((each) => [...each.attributes]),
      ),
    );
    const mode = isTrusted
      ? ((isolate.get("mode") as IsolationMode | undefined) ?? implementation.modes[0])
      : "sandbox";
    const own = resolveLimits({ timeout: isolate.get("timeout"), memory: isolate.get("memory") }, limits);
    components.push({
      uri: element.attributes.get("name") ?? "",
      location: element.location,
      implementation,
      code: await implementation.compile(mode),
      isolation: {
        mode,
        group: isolate.get("group"),
        workers: Number(isolate.get("workers") ?? 1),
        inProcessOfItsOwn: isolate.get("process") === "true",
      },
      limits: {
        ...own,
        memory: own.memory ?? (mode === "sandbox" ? implementation.sandboxMemory.standard : 1024 * MiB),
      },
      properties: new Map(
        named(element, "property").map((property) => [property.attributes.get("name") ?? "", property.text]),
      ),
      references: named(element, "reference").map(({ attributes }) => ({
        name: attributes.get("name") ?? "",
        isMany: attributes.get("multiplicity")?.endsWith("n") ?? false,
        targets: (attributes.get("target")?.match(/\S+/g) ?? []).map(endpoint),
      })),
    });
  }
  return {
    isTrusted,
    uris,
    components,
    findService: endpoint,
    display: (file) => contribution.display(file),
  };
}

function resolveContext(
  contribution: Contribution,
  composite: string,
  { monitor, limits }: AssembleOptions,
): ResolveContext {
  return {
    contribution,
    document: composite,
    monitor,
    limits,
    locate(paths, from) {
      try {
        const candidates = [...paths, ...paths.map((path) => posix.join(posix.dirname(composite), path))];
        const path = candidates.find((candidate) => contribution.has(candidate));
        return path === undefined ? "missing" : { path: posix.normalize(path) };
      } catch (error) {
        if (!(error instanceof PathRefusal)) throw error;
        monitor.error(
          "PathOutsideContribution",
          from,
          error.message,
          "Put the file inside the contribution.",
        );
        return "refused";
      }
    },
    readText(path) {
      const bytes = contribution.read(path);
      return bytes && decodeText(bytes);
    },
  };
}
