import type { Assembly } from "../assembly/assembly.js";
import type { OpenedSource } from "../contribution/source.js";
import { isTrusted, type DomainOptions } from "./options.js";

export interface IgnoredOption {
  readonly message: string;
  readonly remedy: string;
}

const NEED_NATS = ["domain", "natsCreds", "natsCa", "natsCert", "natsKey"] as const;
const NEED_A_PORT = ["host", "tls", "tlsCert", "tlsKey"] as const;
const UNTRUSTED_LIMITS = ["instances", "compileTimeout", "compileMemory"] as const;

/**
 * The options that have no effect where they were given. One of the domain's that a contribution added
 * later could use, such as `process` or `jmsUrl`, is not among them.
 */
export function ignoredOptions(
  options: DomainOptions,
  { composite }: OpenedSource,
  { components }: Assembly,
  isAdded: boolean,
): IgnoredOption[] {
  const ignored: IgnoredOption[] = [];
  const ignore = (name: string, value: unknown, reason: string, remedy: string) => {
    if (value !== undefined)
      ignored.push({ message: `The option "${name}" has no effect, because ${reason}.`, remedy });
  };
  const modes = new Set(components.map(({ isolation }) => isolation.mode));

  if (composite === undefined)
    ignore(
      "root",
      options.root,
      "the source is not a composite file",
      "Leave it out: a folder or an archive is its own root.",
    );
  if (!modes.has("sandbox")) {
    const reason = "this contribution has no sandbox";
    const giveTo = (others: string) => (isAdded ? "Leave it out." : `Give it to each ${others}.`);
    ignore("pool", options.pool, reason, giveTo("contribution that should share the pool"));
    const remedy = `${giveTo("added contribution that should have it")} Code outside a sandbox has Node's own fetch.`;
    ignore("fetch", options.fetch, reason, remedy);
  }
  if (isAdded && options.process && !modes.has("sandbox") && !modes.has("worker"))
    ignore("process", options.process, "this contribution has no sandbox and no worker", "Leave it out.");
  if (isAdded && isTrusted(options)) {
    for (const name of UNTRUSTED_LIMITS)
      ignore(
        `limits.${name}`,
        options.limits?.[name],
        "this contribution is trusted",
        'Add trust: "untrusted", or leave it out.',
      );
  }
  if (options.nats === undefined) {
    for (const name of NEED_NATS)
      ignore(name, options[name], 'there is no option "nats"', "Give the NATS URL too, or leave it out.");
  }
  if (options.port === false) {
    for (const name of NEED_A_PORT)
      ignore(name, options[name], "port is false", "Set it on your own server instead.");
  }
  return ignored;
}
