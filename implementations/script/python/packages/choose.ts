import type { PackageRequest } from "../../../../runtime/internal/packages.js";
import { explain } from "./explain.js";
import type { Installer, Result } from "./installer.js";
import type { Package } from "./package.js";
import { lineOf, named, type Requirement } from "./requirement.js";
import type { Wanted } from "./requirements-file.js";
import { mentionedIn, type Stock } from "./stock.js";

const pinOf = ({ name, version }: Package) => named(name, `==${version}`);
const withoutHashes = (requirement: Requirement) => ({ ...requirement, hashes: [] });

/** Chooses versions for what is asked now, together with all that the folder has. */
export class Chooser {
  constructor(
    private readonly installer: Installer,
    private readonly stock: Stock,
    private readonly wanted: Wanted,
    /** The usable packages in the folder. */
    private readonly present: readonly Package[],
  ) {}

  /** `requests` are all that the user has asked for, now or earlier. */
  async choose(requests: readonly Requirement[], { upgrade }: PackageRequest): Promise<readonly Package[]> {
    const verified = await this.fetchHashed();
    const chosen = await this.resolve(requests, verified, upgrade);
    const isNew = (each: Package) => !this.present.includes(each);
    const unverified = chosen.find((each) => isNew(each) && !verified.some(({ name }) => name === each.name));
    if (verified.length > 0 && unverified)
      throw new Error(
        `${lineOf(pinOf(unverified))} is needed, and has no hash as others do. List it with its hash.`,
      );
    const lost = requests.find(({ name, marker }) => !marker && !chosen.some((each) => each.name === name));
    if (lost)
      throw new Error(
        `${this.installer.name} did not install ${lost.name} where it was told to. Check its settings.`,
      );
    return chosen;
  }

  private async resolve(
    requests: readonly Requirement[],
    verified: readonly Package[],
    upgrade: boolean,
  ): Promise<readonly Package[]> {
    // A wheel that is named may differ from the one of that version in the folder.
    const replaced = new Set(requests.filter(({ url }) => url !== undefined).map(({ name }) => name));
    const kept = this.present.filter(({ name }) => !replaced.has(name));
    this.stock.add(verified);
    this.stock.add(kept);
    await this.stock.addNewestPure();
    const requirements = [...requests.map(withoutHashes), ...kept.map(({ name }) => named(name))];
    const constraints = [...this.wanted.constraints.map(withoutHashes), ...verified.map(pinOf)];
    const newest = await this.stock.resolve(requirements, constraints);
    if (!newest.isOk) {
      const inStock = (name: string) => this.stock.pure.has(name) || kept.some((each) => each.name === name);
      const earlier = requests.filter(({ name }) => !this.isAsked(name));
      throw await explain(newest.output, this.installer, inStock, earlier);
    }
    let staying = kept.filter(({ name }) => !(upgrade && this.isAsked(name)));
    // What is new gets its newest version. Of the rest, only what stands in its way moves.
    const fixed = newest.packages.filter(
      ({ name }) => this.isAsked(name) && !replaced.has(name) && !staying.some((each) => each.name === name),
    );
    const versions = new Set(newest.packages.map((each) => lineOf(pinOf(each))));
    const wouldMove = (each: Package) => !versions.has(lineOf(pinOf(each)));
    while (staying.some(wouldMove)) {
      const result = await this.stock.resolve(requirements, [
        ...constraints,
        ...[...fixed, ...staying].map(pinOf),
      ]);
      if (result.isOk) return result.packages;
      const mentioned = mentionedIn(result.output);
      const blamed = (isIt: (mention: Requirement, each: Package) => boolean) =>
        staying.filter((each) => wouldMove(each) && mentioned.some((mention) => isIt(mention, each)));
      let culprits = blamed((mention, each) => lineOf(mention) === lineOf(pinOf(each)));
      if (culprits.length === 0) culprits = blamed((mention, each) => mention.name === each.name);
      if (culprits.length === 0) break;
      staying = staying.filter((each) => !culprits.includes(each));
    }
    return newest.packages;
  }

  /** The versions that the requirements would get if nothing else counted. */
  async newestOf(requirements: readonly Requirement[]): Promise<readonly Package[]> {
    return requirements.length === 0 ? [] : (await this.installer.install({ requirements })).packages;
  }

  private isAsked(name: string): boolean {
    return this.wanted.requirements.some((each) => each.name === name);
  }

  /** By themselves, since pip wants a hash for all or none, and a stand-in has none. */
  private async fetchHashed(): Promise<Package[]> {
    const hashed = [...this.wanted.requirements, ...this.wanted.constraints].filter(
      ({ hashes }) => hashes.length > 0,
    );
    const ordinary = hashed.filter(({ name }) => !this.stock.pure.has(name));
    const results: Result[] =
      ordinary.length > 0 ? [await this.installer.install({ requirements: ordinary })] : [];
    for (const each of hashed) if (!ordinary.includes(each)) results.push(await this.stock.fetchPure([each]));
    const failure = results.find(({ isOk }) => !isOk);
    if (failure) throw await explain(failure.output, this.installer, () => false);
    return results.flatMap(({ packages }) => packages);
  }
}
