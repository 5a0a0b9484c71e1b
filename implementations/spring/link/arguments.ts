import { didYouMean, type Reporter } from "../../../runtime/spi.js";
import type { Setting } from "../context/definitions.js";
import { simpleName, xsdOfJavaType } from "../text.js";
import type { Signature } from "./takers.js";

/** A `number` takes any of Java's. */
const alike = (type: string | undefined) => type?.replace(/^(int|long)$/, "double");

/** For each argument that is a bean of a known class, the names of that class and its interfaces. */
type TypeNames = ReadonlyMap<Setting, readonly string[] | undefined>;

/** As in Spring, types overrule the written order. Here they do so only if each parameter has a sure fit. */
function inOrderOfTypes(
  args: readonly Setting[],
  free: Signature["parameters"],
  typeNames: TypeNames,
): readonly Setting[] {
  const left = [...args];
  const ordered = free.slice(0, args.length).flatMap(({ type: { xsd, name } }) => {
    const at = left.findIndex((arg) =>
      name === undefined
        ? xsd !== undefined && arg.value.kind === "text"
        : typeNames.get(arg)?.includes(name),
    );
    return at === -1 ? [] : left.splice(at, 1);
  });
  return left.length === 0 ? ordered : args;
}

/** Gives each `constructor-arg` its position: by index, by name, by type, and then in order. */
export function placeArguments(
  args: readonly Setting[],
  signature: Signature | undefined,
  typeNames: TypeNames,
  monitor: Reporter,
): (Setting | undefined)[] {
  const parameters = signature?.parameters ?? [];
  const placed: (Setting | undefined)[] = parameters.map(() => undefined);
  const refuse = ({ location }: Setting, message: string, remedy: string) =>
    monitor.error("InvalidConstructorException", location, message, remedy);
  const put = (arg: Setting, index: number) => {
    if (placed[index]) refuse(arg, `Two arguments are given for position ${index}.`, "Keep one.");
    else if (signature && index >= parameters.length)
      refuse(
        arg,
        `${signature.name} takes ${parameters.length} argument(s), and this is number ${index + 1}.`,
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
  const free = parameters.filter((_, at) => !placed[at]);
  for (const arg of inOrderOfTypes(positional, free, typeNames)) {
    while (placed[next]) next++;
    put(arg, next++);
  }
  return Array.from(placed);
}
