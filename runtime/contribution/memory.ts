import { posix } from "node:path";
import { PathRefusal, type Contribution } from "./contribution.js";

export class MemoryContribution implements Contribution {
  readonly directory = undefined;
  private readonly files = new Map<string, Uint8Array>();

  constructor(
    files: Readonly<Record<string, string | Uint8Array>>,
    readonly isTrusted: boolean,
  ) {
    for (const [path, content] of Object.entries(files))
      this.files.set(this.normalize(path), Buffer.from(content));
  }

  list(): string[] {
    return [...this.files.keys()];
  }

  has(path: string): boolean {
    return this.files.has(this.normalize(path));
  }

  read(path: string): Uint8Array | undefined {
    return this.files.get(this.normalize(path));
  }

  display(path: string): string {
    return path;
  }

  private normalize(path: string): string {
    const normal = posix.normalize(path.replaceAll("\\", "/"));
    if (!this.isTrusted && /^(\.\.(\/|$)|\/)/.test(normal))
      throw new PathRefusal(`"${path}" leads out of the contribution.`);
    return normal;
  }
}
