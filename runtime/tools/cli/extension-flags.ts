import { InvalidArgumentError, Option, type Command } from "commander";
import { installedOptions, readCatalogue } from "../../core/extensions/catalogue.js";
import type { OptionDeclaration } from "../../core/extensions/options.js";
import { Origin } from "../../core/extensions/origin.js";
import { scanPackagesOnce } from "../../core/extensions/packages.js";
import { ProblemLog } from "../../core/monitor/monitor.js";
import { printable } from "../../core/monitor/printable.js";
import { commaList, extensionFlags } from "./flags.js";

function wholeNumber(text: string): number {
  if (!/^-?\d{1,15}$/.test(text)) throw new InvalidArgumentError("Write a whole number.");
  return Number(text);
}

function flagOf({ name, types: [type], description = "" }: OptionDeclaration): Option | undefined {
  const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const option = (value = "") => new Option(flag + value, printable(description));
  if (type === "boolean") return option();
  if (type === "integer") return option(" <number>").argParser(wholeNumber);
  if (type === "list") return option(" <names>").argParser(commaList);
  return type === "string" ? option(" <text>") : undefined;
}

/**
 * Gives each command a flag for each option that an installed extension declares. It loads no extension.
 * Such flags are for a running domain, so only the commands named in `listing` have them in their help.
 */
export function addExtensionFlags(commands: readonly Command[], listing: readonly string[]): void {
  // Whatever is wrong with a service file is reported when the domain reads it.
  const ignored = new ProblemLog();
  const packages = scanPackagesOnce().map((folder) => Origin.ofPackage(folder));
  for (const declaration of installedOptions(readCatalogue(packages, ignored), ignored)) {
    const { name } = declaration;
    const isTaken = commands.some(({ options }) => options.some((own) => own.attributeName() === name));
    if (isTaken || name === "help") continue;
    for (const command of commands) {
      const flag = flagOf(declaration);
      if (flag)
        command.addOption(
          flag.helpGroup("Options of bindings and extensions:").hideHelp(!listing.includes(command.name())),
        );
    }
    extensionFlags.add(name);
  }
}
