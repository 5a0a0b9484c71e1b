/** A script's text, and where it was written. */
export interface Script {
  readonly text: string;
  /** Its file within the contribution, which stacks show. For an inline script, the composite's. */
  readonly path: string;
  /** The line of that file on which `text` starts. */
  readonly firstLine: number;
  readonly isInline: boolean;
  /** Its operations may take references and properties as their last parameters, as in `implementation.python`. */
  readonly passesWiring?: boolean;
}
