import type { StartContext } from "./binding-type.js";

/** Starts something that bindings share, such as an HTTP server, when the first of them asks for it. */
export interface HostType<Started extends Host = Host> {
  /** Rejects leaving nothing open. */
  start(context: StartContext): Promise<Started>;
}

export interface Host {
  /** Runs after every binding has closed, and before the activators stop. */
  close(): Promise<void> | void;
}
