import type { Location } from "../monitor/problem.js";

/** Turns offsets into lines and columns, in one pass over the text when they come in order. */
export class Locator {
  private line = 1;
  private lineStart = 0;
  private lineEnd: number;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    this.lineEnd = text.indexOf("\n");
  }

  locate(offset: number): Location {
    if (offset < this.lineStart) return new Locator(this.text, this.file).locate(offset);
    while (this.lineEnd >= 0 && this.lineEnd < offset) {
      this.line++;
      this.lineStart = this.lineEnd + 1;
      this.lineEnd = this.text.indexOf("\n", this.lineStart);
    }
    return { file: this.file, line: this.line, column: offset - this.lineStart + 1 };
  }
}
