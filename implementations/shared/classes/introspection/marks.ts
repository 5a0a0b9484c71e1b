import type { Decorator } from "@babel/types";
import { didYouMean } from "../../../../runtime/spi.js";
import type { Diagnostics } from "../diagnostic.js";
import { DECORATORS_OF_TYPES, type Lifetime, type Place, type ScopeName } from "../model.js";
import { placeOf } from "../syntax.js";
import type { Evaluator, Value } from "./evaluator.js";
import type { ModuleScope } from "./module-scope.js";

/** One of our decorators, with its arguments. */
export interface Mark extends Lifetime {
  readonly decorator: string;
  readonly place: Place;
  readonly scope: ModuleScope;
  readonly names: readonly string[];
  /** Those of the names that were written without quotes. */
  readonly types: ReadonlyMap<string, Value>;
  readonly required?: boolean | undefined;
  readonly many?: boolean | undefined;
  readonly namespace?: string | undefined;
}

export const SCOPE_NAMES: readonly ScopeName[] = ["STATELESS", "COMPOSITE", "REQUEST", "CONVERSATION"];

const INJECTION_OPTIONS = ["name", "required", "many"];
const OPTIONS = new Map([
  ["Service", ["name", "names", "interfaces"]],
  ["Constructor", ["name", "names"]],
  ["Scope", ["name"]],
  ["Callback", ["name"]],
  ["DataBinding", ["name"]],
  ["XmlRootElement", ["name", "namespace"]],
  ["XmlNamespace", ["name"]],
  ["XmlElement", ["name", "namespace"]],
  ["XmlAttribute", ["name", "namespace"]],
  ["ConversationAttributes", ["maxAge", "maxIdleTime"]],
  ["Reference", INJECTION_OPTIONS],
  ["Property", INJECTION_OPTIONS],
]);

const DURATION = /^(\d+(?:\.\d+)?) *(ms|[smhd]|(?:millisecond|second|minute|hour|day|year)s?)$/;
const UNITS = new Map(
  Object.entries({
    "ms millisecond": 1,
    "s second": 1e3,
    "m minute": 6e4,
    "h hour": 36e5,
    "d day": 864e5,
    year: 365 * 864e5,
  }).flatMap(([names, ms]) => names.split(" ").map((name) => [name, ms] as const)),
);

/** NaN if it is not one. A number is milliseconds. */
function durationOf(value: string | number | boolean): number {
  if (typeof value === "number") return value;
  const [, count, unit = ""] = DURATION.exec(String(value).trim().toLowerCase()) ?? [];
  return Number(count) * (UNITS.get(unit) ?? UNITS.get(unit.slice(0, -1)) ?? NaN);
}

export function misplaced(
  diagnostics: Diagnostics,
  { decorator, place }: Mark,
  where: string,
  remedy: string,
): void {
  diagnostics.error("InvalidDecorator", place, `@${decorator} cannot go on ${where}.`, remedy);
}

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
    marks.push({ scope, ...toMark(value.name, value.args, placeOf(scope.path, node), diagnostics) });
  }
  return marks;
}

function toMark(
  decorator: string,
  args: readonly Value[],
  place: Place,
  diagnostics: Diagnostics,
): Omit<Mark, "scope"> {
  const allowed = OPTIONS.get(decorator) ?? [];
  const takesMany = allowed.includes("names");
  const names: string[] = [];
  const types = new Map<string, Value>();
  const settings: Record<string, boolean | number | string> = {};
  const refuse = (fault: string, remedy: string) =>
    diagnostics.error("InvalidDecorator", place, `@${decorator} ${fault}.`, remedy);
  const takeConstant = (option: string, value: string | number | boolean): void => {
    if (option === "namespace") {
      if (typeof value === "string") settings[option] = value;
      else refuse(`has the namespace ${String(value)}`, "Give it text.");
    } else if (option.startsWith("name") || option === "interfaces") {
      if (typeof value === "string" && value !== "") names.push(value);
      else refuse(`has the name ${JSON.stringify(value)}`, "Give it text.");
    } else if (option.startsWith("max")) {
      if (durationOf(value) > 0) settings[option] = durationOf(value);
      else refuse(`has a wrong value for "${option}"`, 'Write a duration, such as "10 minutes".');
    } else if (typeof value === "boolean") settings[option] = value;
    else refuse(`has a wrong value for "${option}"`, "Write true or false.");
  };
  const take = (option: string, given: Value): void => {
    const typeName = DECORATORS_OF_TYPES.includes(decorator) ? nameOfType(given) : undefined;
    if (!allowed.includes(option)) {
      if (allowed.length === 0) refuse("takes no arguments", "Remove them.");
      else refuse(`has no option "${option}"`, didYouMean(option, allowed));
    } else if (given.kind === "list" && takesMany && option !== "name") {
      for (const item of given.items) take("name", item);
    } else if (typeName !== undefined) {
      names.push(typeName);
      types.set(typeName, given);
    } else if (given.kind !== "constant") {
      diagnostics.error(
        "NotStaticallyKnown",
        place,
        `The ${option} in @${decorator} is not a constant, and no code runs while a class is read.`,
        "Write a literal, a const that holds one, or the name of an interface that is declared or imported.",
      );
    } else if (given.value !== undefined) takeConstant(option, given.value);
  };
  for (const arg of args) {
    if (arg.kind === "record") for (const [option, value] of arg.fields) take(option, value);
    else take(arg.kind === "list" && takesMany ? "names" : "name", arg);
  }
  if (names.length > 1 && !takesMany) refuse("has more than one name", "Keep one.");
  return { decorator, place, names, types, ...settings };
}

export function nameOfType(value: Value): string | undefined {
  return value.kind === "interface" || value.kind === "alias" || value.kind === "class"
    ? value.node.id?.name
    : undefined;
}
