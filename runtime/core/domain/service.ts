import type { Called } from "../wire/codec/by-reference.js";

/** A service as its callers see it: every operation returns a promise. */
export type ServiceProxy<Operations> = {
  readonly [Name in keyof Operations]: Called<Operations[Name]>;
};

/** A service whose operations are not declared. */
export type DynamicService = Record<string, (...args: unknown[]) => unknown>;

/** The operations of each service, by its name. The file that `pienza types` writes fills it in. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- It is there to be augmented.
export interface Services {}
