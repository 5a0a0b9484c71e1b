/** A service as its callers see it: every operation returns a promise. */
export type ServiceProxy<Operations> = {
  readonly [Name in keyof Operations]: Operations[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** A service whose operations are not declared. */
export type DynamicService = Record<string, (...args: unknown[]) => unknown>;

/** The operations of each service, by its name. The file that `pienza types` writes fills it in. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- It is there to be augmented.
export interface Services {}
