/** Those that ask a program to stop. A terminal or a service manager sends them to its children too. */
export const STOP_SIGNALS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];
