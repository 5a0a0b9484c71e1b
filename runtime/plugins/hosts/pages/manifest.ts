/** What scaDomain.js is told of its domain. */
export interface Manifest {
  /** For a script that cannot tell where it was loaded from. */
  readonly scriptUrl: string;
  readonly services: readonly PageService[];
  readonly references: readonly string[];
  /** How often an open stream says something, in milliseconds. */
  readonly heartbeat: number;
}

export interface PageService {
  readonly name: string;
  /** Relative to the script. */
  readonly url: string;
  /** Present if it is conversational. */
  readonly endingOperations?: readonly string[] | undefined;
}
