import { isObject } from "../util/objects.js";
import type { DistributionOptions } from "./distribution-options.js";
import type { HttpOptions } from "./http-options.js";

/**
 * The domain's options that belong to extensions. An extension declares each of its own in
 * META-INF/services/pienza.Option, and types it by adding to this interface.
 */
export interface ExtensionOptions extends HttpOptions, DistributionOptions {
  /** The STOMP address of the broker of `binding.jms`, such as "stomp://localhost:61613". */
  readonly jmsUrl?: string | undefined;
  readonly jmsUser?: string | undefined;
  readonly jmsPassword?: string | undefined;
  /** How many unfinished messages one JMS service may hold. */
  readonly jmsPrefetch?: number | undefined;
}

const isString = (value: unknown) => typeof value === "string";

/** How to tell a value of each type, and what to call it. */
export const OPTION_TYPES = {
  string: [isString, "text"],
  integer: [Number.isSafeInteger, "a whole number"],
  boolean: [(value) => typeof value === "boolean", "true or false"],
  list: [(value) => Array.isArray(value) && value.every(isString), "a list of names"],
  function: [(value) => typeof value === "function", "a function"],
  object: [isObject, "an object"],
} as const satisfies Record<string, readonly [(value: unknown) => boolean, string]>;

export type OptionType = keyof typeof OPTION_TYPES;

export interface OptionDeclaration {
  /** In camel case: `brokerUrl` has the flag `--broker-url`. */
  readonly name: string;
  /** Those that it may have. The first decides its flag; a function or an object has none. */
  readonly types: readonly OptionType[];
  readonly description?: string | undefined;
}
