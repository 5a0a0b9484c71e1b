// The addresses that routes will take, for `pienza check`.
import type { BindingCheck, HttpOptions, HttpRoute } from "../../../spi.js";
import { portFor } from "./settings.js";

type Address = Pick<HttpRoute, "path" | "port">;

export const SCRIPT_PATH = "/SCADomain/scaDomain.js";
export const PUSH_PATH = "/SCADomain/push";

/** A service on a port of its own is out of the script's reach, and must not open the script's port. */
export const isBeyondPages = ({ port }: Address, options: HttpOptions): boolean =>
  port !== undefined && options.port === undefined;

export function claimRoute(
  check: BindingCheck,
  { path, port }: Address,
  options: HttpOptions,
  sharer?: string,
): void {
  check.claim(
    `the path ${path.replace(/\/+$/, "") || "/"} on port ${String(portFor(options, port))}`,
    sharer,
  );
}

/** For a route that is offered to pages, whose host has routes of its own. */
export function claimPageRoute(check: BindingCheck, address: Address, options: HttpOptions): void {
  if (!isBeyondPages(address, options))
    for (const path of [SCRIPT_PATH, PUSH_PATH]) claimRoute(check, { path }, options, "pages");
  claimRoute(check, address, options);
}
