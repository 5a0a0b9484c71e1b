import { posix } from "node:path";
import { cached, isObject } from "../../../../runtime/internal/engines.js";
import { isInPackage } from "../syntax.js";
import { isPath, under, type Files } from "./files.js";
import type { Manifests } from "./manifests.js";
import { tokenize } from "./tokens.js";

/** What we heed of a tsconfig.json. */
interface Options {
  readonly baseUrl?: string;
  /** `folder` is that of the file that gave them. */
  readonly paths?: { readonly patterns: Record<string, unknown>; readonly folder: string };
  readonly experimentalDecorators?: boolean;
}

/** Stands for `${configDir}`, and marks what follows as a path from the contribution's root. */
const ROOTED = "<root>";

/** JSON that may have comments and trailing commas, or be empty. Undefined if it does not parse. */
function parseConfig(text: string): Record<string, unknown> | undefined {
  const { values } = tokenize(text);
  if (values.length === 0) return {};
  const isTrailingComma = (value: string, index: number) =>
    value === "," && "]}".includes(values[index + 1] ?? "");
  try {
    const config: unknown = JSON.parse(values.filter((each, at) => !isTrailingComma(each, at)).join(""));
    return isObject(config) ? config : {};
  } catch {
    return undefined;
  }
}

/** An exact pattern wins, and then the one with the most before its `*`. */
function substitutes(patterns: Record<string, unknown>, specifier: string): string[] {
  const matches = Object.entries(patterns).flatMap(([pattern, targets]) => {
    const [before = "", after] = pattern.split("*");
    if (after === undefined) return pattern === specifier ? [{ rank: Infinity, targets, star: "" }] : [];
    const rest = specifier.slice(before.length);
    if (!specifier.startsWith(before) || !rest.endsWith(after)) return [];
    return [{ rank: before.length, targets, star: rest.slice(0, rest.length - after.length) }];
  });
  const [best] = matches.sort((a, b) => b.rank - a.rank);
  if (!Array.isArray(best?.targets)) return [];
  return best.targets.map((target) => String(target).replace("*", () => best.star));
}

/** The nearest tsconfig.json of each of the user's folders. An untrusted contribution has none. */
export class TsConfigs {
  private readonly known = new Map<string, Promise<Options>>();

  constructor(
    private readonly files: Files,
    private readonly manifests: Manifests,
  ) {}

  of(folder: string): Promise<Options> {
    if (!this.files.isTrusted || isInPackage(`${folder}/`)) return Promise.resolve({});
    const paths = [...this.manifests.ancestors(folder)].map((each) => posix.join(each, "tsconfig.json"));
    return cached(this.known, folder, async () => {
      const found = await this.files.find(paths);
      return typeof found === "string" ? {} : this.read(found.path, posix.dirname(found.path), []);
    });
  }

  /** Where to look for a name before node_modules. */
  async aliases(specifier: string, folder: string): Promise<string[]> {
    const { baseUrl, paths } = await this.of(folder);
    const targets = paths ? substitutes(paths.patterns, specifier) : [];
    const base = baseUrl ?? paths?.folder ?? ".";
    if (targets.length === 0 && baseUrl !== undefined) targets.push(specifier);
    return targets.map((target) => this.locate(target, base));
  }

  private locate(path: string, folder: string): string {
    return path.startsWith(ROOTED) ? posix.normalize(path.slice(ROOTED.length)) : under(folder, path);
  }

  /** `top` is the folder of the file that extends all the others. */
  private async read(path: string, top: string, heirs: readonly string[]): Promise<Options> {
    if (heirs.includes(path)) return {};
    const folder = posix.dirname(path);
    const text = (await this.files.read(path)) ?? "";
    const config = parseConfig(
      text.replaceAll("${configDir}", () => ROOTED + JSON.stringify(top).slice(1, -1)),
    );
    if (config === undefined) {
      this.manifests.malformed.add(path);
      return {};
    }
    let options: Options = {};
    for (const name of [config.extends].flat()) {
      const base = typeof name === "string" ? await this.files.find(this.bases(name, folder)) : "missing";
      if (typeof base === "string") continue;
      options = { ...options, ...(await this.read(base.path, top, [...heirs, path])) };
    }
    const { baseUrl, paths, experimentalDecorators } = isObject(config.compilerOptions)
      ? config.compilerOptions
      : ({} as Record<string, unknown>);
    return {
      ...options,
      ...(typeof baseUrl === "string" && { baseUrl: this.locate(baseUrl, folder) }),
      ...(isObject(paths) && { paths: { patterns: paths, folder } }),
      ...(typeof experimentalDecorators === "boolean" && { experimentalDecorators }),
    };
  }

  private bases(name: string, folder: string): string[] {
    const stems = isPath(name)
      ? [under(folder, name)]
      : [...this.manifests.ancestors(folder)].map((each) => posix.join(each, "node_modules", name));
    return stems.flatMap((stem) => [stem, `${stem}.json`, `${stem}/tsconfig.json`]);
  }
}
