import { byReference, release } from "../../../../runtime/internal/guest.js";
import type { ProgramCall, ProgramHost } from "../../javascript/program.js";
import type { ClassModel } from "../model.js";
import type { ComponentClass } from "./lifecycle.js";
import { MarkRecorder } from "./marks.js";

/** What the bundled modules are given. */
export interface Linker {
  /** The exports of "pienza". */
  readonly api: object;
  readonly objects: ProgramHost["objects"];
  objectExport(name: string): unknown;
  provide(type: ComponentClass): void;
}

/** Runs a bundle's modules, and gives the class of each model. */
export async function loadClasses(
  { objects, exceptions }: ProgramHost,
  models: readonly ClassModel[],
  runModules: (linker: Linker) => Promise<void>,
): Promise<ComponentClass[]> {
  const marks = new MarkRecorder();
  const provided: ComponentClass[] = [];
  await runModules({
    api: { ...marks.decorators, ...exceptions, byReference, release },
    objects,
    objectExport: (name) => objects?.api[name],
    provide: (type) => provided.push(type),
  });
  return models.map((model, index) => {
    const type = provided[index];
    if (typeof type !== "function") throw new TypeError(`${model.name} is no longer a class once loaded.`);
    marks.verify(type, model);
    return type;
  });
}

/** The call stays the same object, by which the host knows it across awaits. */
const withArgs = (call: ProgramCall, args: unknown[]): ProgramCall => Object.assign(call, { args });

/** `dispatch`, with the component's own objects for arguments and results. */
export function throughViews(
  { objects }: ProgramHost,
  dispatch: (call: ProgramCall) => unknown,
): (call: ProgramCall) => unknown {
  if (objects === undefined) return dispatch;
  return (call) =>
    call.kind === "endConversation"
      ? dispatch(call)
      : objects.serve(call.service, call.operation, call.args, (args) => dispatch(withArgs(call, args)));
}
