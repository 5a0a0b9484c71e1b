import { didYouMean, type Reporter } from "../../../runtime/spi.js";
import type { ClassModel } from "../../typescript/model.js";
import type { Setting } from "../context/definitions.js";
import { simpleName, xsdOfJavaType } from "../text.js";

/** A `number` takes any of Java's. */
const alike = (type: string | undefined) => type?.replace(/^(int|long)$/, "double");

/** Gives each `constructor-arg` its position: by index, by name, by type, and then in order. */
export function placeArguments(
  args: readonly Setting[],
  model: ClassModel | undefined,
  monitor: Reporter,
): (Setting | undefined)[] {
  const parameters = model?.construction.parameters ?? [];
  const placed: (Setting | undefined)[] = parameters.map(() => undefined);
  const refuse = ({ location }: Setting, message: string, remedy: string) =>
    monitor.error("InvalidConstructorException", location, message, remedy);
  const put = (arg: Setting, index: number) => {
    if (placed[index]) refuse(arg, `Two arguments are given for position ${index}.`, "Keep one.");
    else if (model && index >= parameters.length)
      refuse(
        arg,
        `${model.name} takes ${parameters.length} argument(s), and this is number ${index + 1}.`,
        "Remove it, or add a parameter.",
      );
    else placed[index] = arg;
  };
  const names = parameters.map(({ name }) => name);
  const unplaced: Setting[] = [];
  for (const arg of args) {
    if (arg.index !== undefined) put(arg, arg.index);
    else if (arg.name === undefined) unplaced.push(arg);
    else if (names.includes(arg.name)) put(arg, names.indexOf(arg.name));
    else
      refuse(
        arg,
        `No parameter is known by the name "${arg.name}".`,
        names.length > 0 ? didYouMean(arg.name, names) : "Give its index instead.",
      );
  }
  const positional = unplaced.filter((arg) => {
    if (arg.type === undefined) return true;
    const wanted = xsdOfJavaType(arg.type) ?? simpleName(arg.type);
    const index = parameters.findIndex(
      ({ type }, at) => !placed[at] && alike(type.xsd ?? type.name) === alike(wanted),
    );
    if (index !== -1) put(arg, index);
    return index === -1;
  });
  let next = 0;
  for (const arg of positional) {
    while (placed[next]) next++;
    put(arg, next++);
  }
  return Array.from(placed);
}
