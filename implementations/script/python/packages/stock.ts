import { mkdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { PYTHON_VERSION } from "../platform.js";
import type { Installer, Result } from "./installer.js";
import { labelOf, withoutNativeCode, type Package } from "./package.js";
import { lineOf, named, NAME, SPECIFIER, type Requirement } from "./requirement.js";
import { writeStandIn } from "./stand-in.js";

/** Each has only native wheels, and falls back on its own Python code if their extension module is absent. */
export const HAVE_FALLBACKS = ["markupsafe", "msgpack", "pyyaml"];

/** An old version has wheels only for old Pythons. Their Python code is the same. */
const PYTHONS = [PYTHON_VERSION, "3.12", "3.10", "3.8"];
const MENTION = new RegExp(`(${NAME}) ?\\(?(${SPECIFIER})?`, "g");
const SEARCHES_EACH = 4;

/** Whatever reads as a requirement in an installer's message. */
export const mentionedIn = (output: string): Requirement[] =>
  [...output.matchAll(MENTION)].map(([, name = "", specifier]) => named(name, specifier));

/** Unpacked packages, which the installer may choose as well as those in the index. */
export class Stock {
  private readonly packages = new Map<string, Package>();
  private readonly searched = new Set<string>();

  constructor(
    private readonly installer: Installer,
    private readonly folder: string,
    /** The packages that work without their native code. */
    readonly pure: ReadonlySet<string>,
  ) {
    mkdirSync(folder);
  }

  /** The first of each version stays. Tells whether any was new. */
  add(packages: readonly Package[]): boolean {
    const fresh = packages.filter((each) => !this.packages.has(labelOf(each)));
    for (const each of fresh) {
      this.packages.set(labelOf(each), each);
      writeStandIn(each, this.folder);
    }
    return fresh.length > 0;
  }

  /** Linux's wheels, less their native code. */
  async fetchPure(requirements: readonly Requirement[], pythons = PYTHONS): Promise<Result> {
    const [onLinux = PYTHON_VERSION, ...older] = pythons;
    const result = await this.installer.install({ requirements, onLinux });
    if (result.isOk) return { ...result, packages: result.packages.map(withoutNativeCode) };
    const retried = older.length > 0 ? await this.fetchPure(requirements, older) : result;
    return retried.isOk ? retried : result;
  }

  /** Before any resolving, or the installer would go back to versions that did not need them. */
  async addNewestPure(): Promise<void> {
    const requirements = [...this.pure].map((name) => named(name));
    const { packages } = await this.fetchPure(requirements, [PYTHON_VERSION]);
    this.add(packages);
    for (const { name } of packages) this.searched.add(name);
  }

  /** The packages that meet the requirements, with all their dependencies. */
  async resolve(requirements: readonly Requirement[], constraints: readonly Requirement[]): Promise<Result> {
    const resolving = { constraints, links: pathToFileURL(this.folder).href };
    const result = await this.installer.install({ requirements, resolving });
    if (!result.isOk && (await this.addMentionedPure(result.output)))
      return this.resolve(requirements, constraints);
    const isByUrl = ({ files, info }: Package) => files.has(`${info}/direct_url.json`);
    const real = (each: Package) => (isByUrl(each) ? each : (this.packages.get(labelOf(each)) ?? each));
    return { ...result, packages: result.packages.map(real) };
  }

  /** The newest version may not be the one that is needed. */
  private async addMentionedPure(failure: string): Promise<boolean> {
    for (const mention of mentionedIn(failure).filter(({ name }) => this.pure.has(name)))
      if ((await this.search(named(mention.name))) || (await this.search(mention))) return true;
    return false;
  }

  /** Tells whether it found a version that is new to the stock. */
  private async search(requirement: Requirement): Promise<boolean> {
    const line = lineOf(requirement);
    if (this.searched.has(line) || this.searched.size >= this.pure.size * SEARCHES_EACH) return false;
    this.searched.add(line);
    return this.add((await this.fetchPure([requirement])).packages);
  }
}
