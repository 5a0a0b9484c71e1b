import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { PathRefusal, type Contribution } from "./contribution.js";

const leaves = (path: string) => path === ".." || path.startsWith(`..${sep}`) || isAbsolute(path);

export class FolderContribution implements Contribution {
  constructor(
    readonly directory: string,
    readonly isTrusted: boolean,
  ) {}

  list(folder = ""): string[] {
    return readdirSync(join(this.directory, folder), { withFileTypes: true }).flatMap((entry) => {
      if (!entry.isDirectory()) return [folder + entry.name];
      return entry.name === "node_modules" || entry.name.startsWith(".")
        ? []
        : this.list(`${folder}${entry.name}/`);
    });
  }

  has(path: string): boolean {
    return this.find(path) !== undefined;
  }

  read(path: string): Uint8Array | undefined {
    const file = this.find(path);
    return file === undefined ? undefined : readFileSync(file);
  }

  display(path: string): string {
    const file = resolve(this.directory, path);
    const nearby = relative(process.cwd(), file);
    return leaves(nearby) ? file : nearby;
  }

  private find(path: string): string | undefined {
    const file = resolve(this.directory, path);
    this.confine(path, this.directory, file);
    try {
      if (!statSync(file).isFile()) return undefined;
    } catch {
      return undefined;
    }
    if (!this.isTrusted) this.confine(path, realpathSync(this.directory), realpathSync(file));
    return file;
  }

  private confine(path: string, root: string, file: string): void {
    if (!this.isTrusted && leaves(relative(root, file)))
      throw new PathRefusal(`"${path}" leads out of the contribution.`);
  }
}
