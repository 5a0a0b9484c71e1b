import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import {
  MiB,
  type Configuration,
  type ImplementationType,
  type IsolationMode,
  type Problem,
  type Reporter,
} from "../../runtime/spi.js";
import { ClassLoader } from "../shared/classes/class-loader.js";
import { asksForCurrentCall } from "../shared/classes/component-type.js";
import { holdsDataObjects } from "../shared/classes/model.js";
import type { TypeScriptCode } from "../shared/classes/runner.js";
import { findContexts } from "./context/location.js";
import { readContext } from "./context/read-context.js";
import { conversationLifetime, markedInAll, methodsOf } from "./link/agreement.js";
import { checkGraph } from "./link/graph.js";
import { Linker } from "./link/linker.js";
import { Messages } from "./link/messages.js";
import { linkServices } from "./link/services.js";
import type { Plan } from "./plan.js";

const UNCONFIGURED: Configuration = { references: [], properties: [] };

let container: Promise<string> | undefined;

/** Passes problems on, and remembers whether one was an error. */
function watched(monitor: Reporter): Reporter & { hasErrors(): boolean } {
  let hasErrors = false;
  const problem = (reported: Problem) => {
    hasErrors ||= reported.severity === "error";
    monitor.problem(reported);
  };
  return {
    problem,
    error: (messageId, location, message, remedy) =>
      problem({ severity: "error", messageId, message, remedy, ...location }),
    warning: (...args) => monitor.warning(...args),
    hasErrors: () => hasErrors,
  };
}

const spring: ImplementationType = {
  async resolve(element, outer) {
    const found = await findContexts(element, outer);
    if (found === undefined) return undefined;
    const monitor = watched(outer.monitor);
    const source = { ...found, context: { ...found.context, monitor } };
    const definitions = readContext(source);
    const linker = new Linker(definitions, source);
    await linker.link();
    const within = checkGraph(linker.beans, source.context);
    const services = await linkServices(definitions, linker, within);
    // What could be read has been checked, but the rest may hold any service.
    if (!definitions.isWhole) return undefined;
    const { edge } = linker;
    const classes = linker.classes.all;
    const models = classes.map(({ model }) => model);
    const beans = linker.beans.filter((bean) => bean !== undefined);
    const plan: Plan = {
      models,
      beans,
      within,
      conversationLifetime: conversationLifetime(beans, models),
      services: services.flatMap(({ planned }) => planned ?? []),
    };
    const loader = new ClassLoader(source.context, element.location);
    const messages = new Messages(linker.beans, linker.classes, services, loader);
    const [file = ""] = source.files;
    // A faulty context still resolves, so that the composite's problems are found in the same go.
    const isFaulty = monitor.hasErrors();
    return {
      language: "Spring",
      modes: ["worker", "sandbox", "inline"],
      sandboxMemory: { standard: 64 * MiB, least: 16 * MiB },
      componentType: {
        behaviour: { oneWay: markedInAll(models, ({ behaviour }) => behaviour.oneWay ?? []) },
        databindings: messages.databindings(),
        services: services.map(({ declared }) => declared),
        references: [...edge.references.values()],
        properties: [...edge.properties.values()],
        isOpen: edge.isOpen || isFaulty,
      },
      runner: new URL("../shared/classes/runner.js", import.meta.url),
      // Any class may be a singleton's, whatever scope it names.
      tracksCalls: models.some((model) => asksForCurrentCall({ ...model, scope: "COMPOSITE" })),
      keepsRequests: within.includes("request"),
      // What a factory makes may be of any class.
      byReference: beans.every(({ factoryMethod }) => factoryMethod === undefined)
        ? markedInAll(models, (model) =>
            model.byReference === "all" ? methodsOf(model) : (model.byReference ?? []),
          )
        : undefined,
      inferContract: (service) => (isFaulty ? Promise.resolve(undefined) : messages.contractOf(service)),
      signatures: () => messages.signatures(),
      async compile(mode: IsolationMode, configuration = UNCONFIGURED): Promise<TypeScriptCode | undefined> {
        edge.checkGiven(configuration);
        if (edge.isOpen && !isFaulty) edge.checkStrangers(configuration, element.location);
        messages.reportConflicts(
          (name) => configuration.properties.some((each) => each.name === name),
          monitor,
        );
        if (monitor.hasErrors()) return undefined;
        container ??= readFile(new URL("./container/program.guest.js", import.meta.url), "utf8");
        const group = {
          container: await container,
          classes: classes.map(({ path, model }) => ({ path, exportName: model.exportName })),
          plan,
          holdsDataObjects: models.some(holdsDataObjects),
        };
        const signatures = configuration.databindings?.includes("class")
          ? await messages.signatures()
          : undefined;
        const bundle = await loader.bundle(file, group, mode === "sandbox" ? "sandbox" : "node", signatures);
        if (bundle === undefined) return undefined;
        if (mode === "sandbox") return { kind: "program", ...bundle };
        return { kind: "native", ...bundle, requireFrom: resolve(outer.contribution.directory ?? "", file) };
      },
    };
  },
};

export default spring;
