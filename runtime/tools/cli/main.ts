#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError, Option } from "commander";
import type { AddFlags } from "./add.js";
import { addExtensionFlags } from "./extension-flags.js";
import {
  addBenchFlags,
  addSourceFlags,
  commaList,
  portNumber,
  type BenchFlags,
  type CheckFlags,
  type RunFlags,
  type SourceFlags,
} from "./flags.js";
import type { GraphFlags } from "./graph.js";
import { addHelpCommand } from "./help.js";
import type { NodesFlags } from "./nodes.js";
import { exit, FAILURE, SUCCESS, USAGE } from "./terminal.js";
import type { TypesFlags } from "./types.js";

const { version } = createRequire(import.meta.url)("pienza/package.json") as { version: string };

const program = new Command("pienza")
  .description(
    "Runs TypeScript, JavaScript, Python and Ruby components that an SCA composite wires together.",
  )
  .version(version)
  .showHelpAfterError("Add --help for usage.")
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .exitOverride()
  .addHelpText("after", "\nExample:\n  pienza call shop/Shop.composite Tax rate IT");

function command(name: string, description: string, example: string): Command {
  return addSourceFlags(program.command(name))
    .description(description)
    .argument("<source>", "a composite file, a folder, a zip or a jar")
    .addHelpText("after", `\nExample:\n  pienza ${name} ${example}`);
}

function callingCommand(name: string, description: string, example: string): Command {
  return command(name, description, example)
    .argument("<component>", '"Component" or "Component/Service"')
    .argument("<operation>", "the operation's name")
    .argument("[args...]", 'each is JSON, or else a string; put "--" before a string that starts with "-"');
}

// Each command loads only when it is chosen, so that help and usage errors are quick.
callingCommand(
  "call",
  "call one operation, and print its result as JSON",
  `shop Cart add '{"sku":"A1"}' 2`,
).action(async (source: string, component: string, operation: string, args: string[], flags: SourceFlags) => {
  (await import("../../core/isolates/thread-launcher.js")).ThreadLauncher.startEarly();
  await exit(await (await import("./call.js")).call(source, { component, operation, args }, flags));
});

addBenchFlags(
  callingCommand(
    "bench",
    "measure an operation, and each wire that it crosses",
    "shop Tax rate IT --concurrency 64",
  ),
).action(async (source: string, component: string, operation: string, args: string[], flags: BenchFlags) =>
  exit(await (await import("./bench.js")).bench(source, { component, operation, args }, flags)),
);

command("run", "serve until a signal, then let calls finish and stop", "shop.zip --untrusted --timeout 2s")
  .option("--watch", "swap components as their files change")
  .option("--console", "serve a page, on loopback only, that shows it run and calls its operations")
  .addOption(
    new Option("--console-port <port>", "the console's port (default: a free one)")
      .argParser(portNumber)
      .implies({ console: true }),
  )
  .action(async (source: string, flags: RunFlags) =>
    exit(await (await import("./run.js")).run(source, flags)),
  );

command("check", "report every problem, running none of the code", "shop --json")
  .option("--json", "print problems and components as JSON")
  .option("--wires", "show each wire, with the databindings that its calls pass through")
  .option("--xml-only", "judge the XML alone; ask for no class, script or extension")
  .option("--services <names>", "services that the host will provide, as A,B", commaList)
  .action(async (source: string, flags: CheckFlags) =>
    exit(await (await import("./check.js")).check(source, flags)),
  );

command("graph", "draw the composite, running none of the code", "shop --out shop.svg")
  .option("--out <file>", "write to this file, not to standard output")
  .addOption(
    new Option("--format <format>", "default: mermaid for a .mmd file, else svg").choices(["svg", "mermaid"]),
  )
  .option("--xml-only", "draw from the XML alone; ask for no class, script or extension")
  .option("--services <names>", "services that the host will provide, as A,B", commaList)
  .action(async (source: string, flags: GraphFlags) =>
    exit(await (await import("./graph.js")).graph(source, flags)),
  );

command("types", "write typings for getService and for scripts, running none of the code", "shop")
  .option("--out <folder>", "where to write them (default: the contribution's root)")
  .option("--added", "type it for addContribution<AddedServices>, not as the domain's own")
  .option("--services <names>", "services that the host will provide, as A,B", commaList)
  .action(async (source: string, flags: TypesFlags) =>
    exit(await (await import("./types.js")).types(source, flags)),
  );

addExtensionFlags(program.commands, ["call", "bench", "run"]);

// It reads no source, and so takes no extension's flags.
program
  .command("init")
  .description("write a small TypeScript and Python project, with a test")
  .argument("<folder>", "where to write it; no file is overwritten")
  .addHelpText("after", "\nExample:\n  pienza init shop")
  .action(async (folder: string) => exit(await (await import("./init.js")).init(folder)));

program
  .command("add")
  .description("put Python packages and their dependencies in a contribution, with pip or uv")
  .argument("[packages...]", 'each is a name, a requirement such as "httpx[socks]>=0.27", or a .whl file')
  .option("--to <source>", "the contribution's folder, or a composite file in it", ".")
  .option("-r, --requirement <file>", "add what a requirements file lists", (file, files?: string[]) => [
    ...(files ?? []),
    file,
  ])
  .option("-U, --upgrade", "take the newest versions of these packages, even if they are there")
  .option("--pre", "allow pre-releases, even where there is a release")
  .option("--pure <names>", "packages that work without their native code, as A,B", commaList)
  .addOption(new Option("--installer <name>", "default: pip, or else uv").choices(["pip", "uv"]))
  .addHelpText("after", "\nExample:\n  pienza add pydantic jinja2 --to shop")
  .action(async (packages: string[], flags: AddFlags) =>
    exit(await (await import("./add.js")).add(packages, flags)),
  );

program
  .command("nodes")
  .description("list the nodes on a NATS server, with their components and rates")
  .option("--nats <url>", "the server", "nats://127.0.0.1:4222")
  .option("--domain <name>", "only this domain's nodes")
  .option("--nats-creds <file>", "a credentials file")
  .option("--nats-ca <file>", "the PEM file of the server's authority")
  .option("--nats-cert <file>", "the PEM certificate to show the server")
  .option("--nats-key <file>", "the PEM file of that certificate's key")
  .option("--json", "print them as JSON")
  .addHelpText("after", "\nExample:\n  pienza nodes --nats nats://127.0.0.1:4222")
  .action(async (flags: NodesFlags) => exit(await (await import("./nodes.js")).nodes(flags)));

addHelpCommand(program);

async function fail(error: unknown): Promise<void> {
  if (error instanceof CommanderError) return exit(error.exitCode === 0 ? SUCCESS : USAGE);
  (await import("./report.js")).reportError(error);
  return exit(FAILURE);
}

// An inline component shares this thread, and may throw where no call can catch it.
process.on("uncaughtException", (error) => void fail(error));
await program.parseAsync().catch(fail);
