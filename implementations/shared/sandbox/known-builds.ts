// Engines are patched and read by offset, which is safe only in the very files that the offsets came from.
import { createHash } from "node:crypto";
import { createReadStream, existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

interface Build {
  readonly version: string;
  /** By file name. */
  readonly sha256: Readonly<Record<string, string>>;
}

/** An engine's builds.json, which `npm run engines` writes. The newest build comes last. */
interface KnownBuilds<Known extends Build = Build> {
  readonly package: string;
  readonly builds: readonly Known[];
}

export class UnusableEngine extends Error {
  constructor(
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}

export const installCommand = (engine: KnownBuilds): string =>
  `npm install ${engine.package}@${engine.builds.at(-1)?.version ?? ""}`;

export const sha256Of = (content: Uint8Array): string => createHash("sha256").update(content).digest("hex");

/** Works in pieces, so that a large file does not hold up the thread. */
export async function sha256OfFile(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) hash.update(chunk as Buffer);
  return hash.digest("hex");
}

/** The build in which the file at `path` has this hash. Throws UnusableEngine if there is none. */
export function identifyBuild<Known extends Build>(
  engine: KnownBuilds<Known>,
  path: string,
  hash: string,
): Known {
  const build = engine.builds.find(({ sha256 }) => sha256[basename(path)] === hash);
  if (build === undefined) throw unknownBuild(engine, path);
  return build;
}

/** Throws UnusableEngine unless the file belongs to a known build. */
export function readKnownFile(engine: KnownBuilds, path: string): Buffer<ArrayBuffer> {
  const content = readFileSync(path);
  identifyBuild(engine, path, sha256Of(content));
  return content;
}

function unknownBuild(engine: KnownBuilds, path: string): UnusableEngine {
  const found = packageOf(path);
  const versions = engine.builds.map(({ version }) => version);
  if (found && versions.includes(found.version)) {
    // npm leaves a package alone if its version is right.
    return new UnusableEngine(
      `${engine.package} ${found.version} is installed, but its ${basename(path)} differs from the published one.`,
      `Delete ${found.folder}, then run: ${installCommand(engine)}`,
    );
  }
  return new UnusableEngine(
    `${engine.package} ${found?.version ?? "of an unknown version"} is installed, but Pienza patches this engine and knows only ${versions.join(" and ")}.`,
    `Remove any override of it, and run: ${installCommand(engine)}`,
  );
}

/** The nearest package that holds `path`. */
function packageOf(path: string): { folder: string; version: string } | undefined {
  const folder = dirname(path);
  if (folder === path || basename(folder) === "node_modules") return undefined;
  const manifest = join(folder, "package.json");
  if (!existsSync(manifest)) return packageOf(folder);
  const { version } = JSON.parse(readFileSync(manifest, "utf8")) as { version?: string };
  return version === undefined ? packageOf(folder) : { folder, version };
}
