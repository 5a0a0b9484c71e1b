import type { Command } from "commander";
import { didYouMean } from "../../core/monitor/suggest.js";

/** Commander's own `help` answers an unknown name with the whole usage, and no word of the mistake. */
export function addHelpCommand(program: Command): void {
  program
    .helpCommand(false)
    .command("help")
    .description("show a command's arguments and flags")
    .argument("[command]", "the command's name")
    .addHelpText("after", "\nExample:\n  pienza help run")
    .action((name: string | undefined) => {
      const { commands } = program;
      const chosen = name === undefined ? program : commands.find((each) => each.name() === name);
      if (chosen) chosen.help();
      const names = commands.map((each) => each.name());
      program.error(`error: unknown command '${name ?? ""}'. ${didYouMean(name ?? "", names)}`);
    });
}
