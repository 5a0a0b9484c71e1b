import type { Decorator } from "@babel/types";
import { didYouMean } from "../../../runtime/spi.js";
import type { Diagnostics } from "../diagnostic.js";
import type { Place, ScopeName } from "../model.js";
import { placeOf } from "../syntax.js";
import type { Evaluator, Value } from "./evaluator.js";
import type { ModuleScope } from "./module-scope.js";

/** One of our decorators, with its arguments. */
export interface Mark {
  readonly decorator: string;
  readonly place: Place;
  readonly names: readonly string[];
  readonly required?: boolean | undefined;
  readonly many?: boolean | undefined;
}

export const SCOPE_NAMES: readonly ScopeName[] = ["STATELESS", "COMPOSITE"];

const INJECTION_OPTIONS = ["name", "required", "many"];
const OPTIONS = new Map([
  ["Service", ["name", "names"]],
  ["Scope", ["name"]],
  ["Reference", INJECTION_OPTIONS],
  ["Property", INJECTION_OPTIONS],
]);

/** Leaves out other libraries' decorators. */
export async function readMarks(
  decorators: readonly Decorator[] | null | undefined,
  scope: ModuleScope,
  evaluator: Evaluator,
  diagnostics: Diagnostics,
): Promise<Mark[]> {
  const marks: Mark[] = [];
  for (const node of decorators ?? []) {
    const value = await evaluator.evaluate(node.expression, scope);
    if (value.kind !== "decorator") continue;
    marks.push(toMark(value.name, value.args, placeOf(scope.path, node), diagnostics));
  }
  return marks;
}

function toMark(decorator: string, args: readonly Value[], place: Place, diagnostics: Diagnostics): Mark {
  const allowed = OPTIONS.get(decorator) ?? [];
  const names: string[] = [];
  const flags: Record<string, boolean> = {};
  const refuse = (fault: string, remedy: string) =>
    diagnostics.error("InvalidDecorator", place, `@${decorator} ${fault}.`, remedy);
  const take = (option: string, given: Value): void => {
    if (!allowed.includes(option)) {
      if (allowed.length === 0) refuse("takes no arguments", "Remove them.");
      else refuse(`has no option "${option}"`, didYouMean(option, allowed));
    } else if (given.kind === "list" && decorator === "Service" && option !== "name") {
      for (const item of given.items) take("name", item);
    } else if (given.kind !== "constant") {
      diagnostics.error(
        "NotStaticallyKnown",
        place,
        `The ${option} in @${decorator} is not a constant, and no code runs while a class is read.`,
        "Write a literal, or a const that holds one. Write an interface's name in quotes.",
      );
    } else if (option.startsWith("name")) {
      if (typeof given.value === "string" && given.value !== "") names.push(given.value);
      else if (given.value !== undefined)
        refuse(`has the name ${JSON.stringify(given.value)}`, "Give it text.");
    } else if (typeof given.value === "boolean") flags[option] = given.value;
    else if (given.value !== undefined) refuse(`has a wrong value for "${option}"`, "Write true or false.");
  };
  for (const arg of args) {
    if (arg.kind === "record") for (const [option, value] of arg.fields) take(option, value);
    else take(arg.kind === "list" && decorator === "Service" ? "names" : "name", arg);
  }
  if (names.length > 1 && decorator !== "Service") refuse("has more than one name", "Keep one.");
  return { decorator, place, names, ...flags };
}
