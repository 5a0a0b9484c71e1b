import type { BoundEndpoint, Host, HttpRoute, Listener } from "../../../spi.js";

export interface Outlet {
  /** Takes `[reference, operation, args]` as JSON. */
  push(json: string): void;
  close(): Promise<void>;
}

/** The host named "pages", as bindings see it. */
export interface Pages extends Host {
  /** Mounts a JSON-RPC route, and gives pages a proxy for it. */
  offer(endpoint: BoundEndpoint, route: HttpRoute): Promise<Listener>;
  /** Lets a reference push to the pages that are open. */
  openOutlet(name: string, isGuarded: boolean): Promise<Outlet>;
}
