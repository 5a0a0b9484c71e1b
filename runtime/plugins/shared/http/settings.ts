import type { HttpOptions, Limits } from "../../../spi.js";

/** The default of the option `maxRequests`. */
export const MAX_REQUESTS = 10_000;

const LONGEST_PAUSE_MS = 10_000;

/** How long a client may keep the server waiting. */
export const patienceOf = ({ timeout }: Limits): number => Math.min(timeout, LONGEST_PAUSE_MS);

export const servesTls = ({ tls, tlsCert, tlsKey }: HttpOptions): boolean =>
  (tls ?? tlsCert ?? tlsKey) !== undefined;
