import { spellingsOf } from "../../runtime/internal/guest.js";
import { PathRefusal } from "../../runtime/spi.js";

const LITERAL = /"([^"\n]{0,255})"|'([^'\n]{0,255})'/g;
/** What stands between the parts of one path, as in `join("a", "b")` and `here / "a" / "b"`. */
const JOINT = /^\s*[,/+]\s*$/;
const COMPUTED = /#?\{[^{}]*\}|%s|[?[]/g;
const AFTER_SLASH = "0";
/** The search runs on the host's thread. */
const MOST_LOOKUPS = 2_000_000;

/** Each path that a text spells out, in steps. `*` stands for what is computed. */
function* pathsIn(text: string): Generator<string[]> {
  let joined: string[] = [];
  let end = 0;
  for (const match of text.matchAll(LITERAL)) {
    const steps = (match[1] ?? match[2] ?? "")
      .replace(COMPUTED, "*")
      .replace(/^\*\/(?=.)/, "")
      .split("/")
      .filter((step) => !/^\.{0,2}$/.test(step));
    if (!JOINT.test(text.slice(end, match.index))) {
      yield joined;
      joined = [];
    }
    for (const step of steps) joined.push(step);
    end = match.index + match[0].length;
  }
  yield joined;
}

/** Finds the data files that code names, so that a sandbox gets those and no others. */
export class NamedFiles {
  private readonly paths: readonly string[];
  /** Files, and folders, which end in a slash. */
  private readonly taken = new Set<string>();
  private lookups = 0;

  constructor(paths: readonly string[]) {
    this.paths = paths.toSorted();
  }

  /** What a source's strings name, from its folder or one above. A folder comes whole. Throws PathRefusal. */
  namedBy(source: string, text: string): string[] {
    const bases = ["", ...[...source.matchAll(/\//g)].map(({ index }) => source.slice(0, index + 1))];
    const found = new Set<string>();
    for (const steps of pathsIn(text)) {
      if (steps.length === 0) continue;
      for (const base of bases) this.follow(steps, base, base === bases.at(-1), found);
    }
    const fresh = [...found].filter((entry) => !this.taken.has(entry));
    for (const entry of fresh) this.taken.add(entry);
    return fresh.flatMap((entry) => (entry.endsWith("/") ? this.filesIn(entry) : entry));
  }

  /** The steps may also be a list of names, or end in other arguments, so one that leads nowhere starts anew. */
  private follow(steps: readonly string[], base: string, isBeside: boolean, found: Set<string>): void {
    let folder = base;
    for (const step of steps) {
      let entry = this.findStep(folder, step);
      if (entry === undefined && step.includes("*")) {
        if (folder !== base) found.add(folder);
        else if (isBeside) for (const file of this.match(step, base)) found.add(file);
      }
      if (folder !== base) entry ??= this.findStep(base, step);
      folder = entry?.endsWith("/") ? entry : base;
      if (entry !== undefined && entry !== folder) found.add(entry);
    }
    if (folder !== base) found.add(folder);
  }

  /** A pattern takes the files that have its extension. */
  private match(step: string, folder: string): string[] {
    const extension = /\.\w+$/.exec(step)?.[0];
    if (extension === undefined) return [];
    return this.filesIn(folder).filter(
      (path) => path.endsWith(extension) && !path.includes("/", folder.length),
    );
  }

  private findStep(folder: string, step: string): string | undefined {
    return spellingsOf(step)
      .map((each) => this.find(folder + each))
      .find(Boolean);
  }

  private find(path: string): string | undefined {
    this.charge(1 + (path.length >> 8));
    if (this.paths[this.indexOf(path)] === path) return path;
    return this.paths[this.indexOf(`${path}/`)]?.startsWith(`${path}/`) ? `${path}/` : undefined;
  }

  private filesIn(folder: string): readonly string[] {
    const end = folder === "" ? undefined : this.indexOf(folder.slice(0, -1) + AFTER_SLASH);
    const files = this.paths.slice(this.indexOf(folder), end);
    this.charge(files.length >> 3);
    return files;
  }

  /** Where the path is, or would go. */
  private indexOf(path: string): number {
    let [low, high] = [0, this.paths.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.paths[middle] ?? "") < path) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private charge(lookups: number): void {
    if ((this.lookups += lookups) <= MOST_LOOKUPS) return;
    throw new PathRefusal(
      "The code has too many strings to be searched for the names of its data files.",
      "CompileLimitExceeded",
      "Move its tables into data files.",
    );
  }
}
