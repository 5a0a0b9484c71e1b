export interface LogEntry {
  readonly component: string;
  readonly stream: "stdout" | "stderr";
  /** One line, without its line end. */
  readonly text: string;
  /** The `id` of the added contribution that it comes from. Absent for the domain's own. */
  readonly contribution?: number | undefined;
}

export const fromContribution = (entry: LogEntry, contribution: number | undefined): LogEntry =>
  contribution === undefined ? entry : { ...entry, contribution };
