export interface Host {
  /** Runs after every binding has closed, and before the activators stop. */
  close(): Promise<void> | void;
}
