// The container, which is bundled with each class. It may use only what V8 and QuickJS both have.
import type { Program, ProgramHost } from "../../script/javascript/program.js";
import type { ClassModel } from "../model.js";
import { MarkRecorder } from "./marks.js";
import { injectionsOf, Injector } from "./injector.js";
import { Lifecycle, type ComponentClass } from "./lifecycle.js";
import { operationsOf } from "./operations.js";
import { SCOPES, type ScopeContainer } from "./scopes.js";

/** What the bundled modules are given. */
interface Linker {
  /** The exports of "pienza". */
  readonly api: object;
  provide(type: ComponentClass): void;
}

export function createProgram(
  host: ProgramHost,
  model: ClassModel,
  runModules: (linker: Linker) => Promise<void>,
): Program {
  let operations = new Set<string>();
  let scope: ScopeContainer | undefined;
  return {
    async load() {
      const marks = new MarkRecorder();
      const provided: ComponentClass[] = [];
      await runModules({
        api: { ...marks.decorators, ...host.exceptions },
        provide: (type) => provided.push(type),
      });
      const [type] = provided;
      if (typeof type !== "function") throw new TypeError(`${model.name} is no longer a class once loaded.`);
      marks.verify(type, model);
      const prototype = type.prototype as object;
      const injections = injectionsOf(host, model, prototype);
      operations = operationsOf(prototype, model, injections);
      scope = new SCOPES[model.scope](new Lifecycle(type, model, new Injector(injections)));
    },
    invoke({ operation, args }) {
      if (scope === undefined || !operations.has(operation)) {
        throw host.noSuchOperation(operation, [...operations]);
      }
      return scope.invoke(operation, args);
    },
    endRequest: () => undefined,
    stop: () => scope?.stop(),
  };
}
