import type { HttpOptions, Limits } from "../../../spi.js";

/** The default of the option `maxRequests`. */
export const MAX_REQUESTS = 10_000;

const DEFAULT_PORT = 8080;
const LONGEST_PAUSE_MS = 10_000;

/** How long a client may keep the server waiting. */
export const patienceOf = ({ timeout }: Limits): number => Math.min(timeout, LONGEST_PAUSE_MS);

export const servesTls = ({ tls, tlsCert, tlsKey }: HttpOptions): boolean =>
  (tls ?? tlsCert ?? tlsKey) !== undefined;

/** The option overrules the port that a composite names. */
export const portFor = ({ port }: HttpOptions, named: number | undefined): number | false =>
  port ?? named ?? DEFAULT_PORT;
