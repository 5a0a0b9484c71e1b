// Explorer and Finder zip a folder with its name before every path.
import { posix } from "node:path";
import { isListed, normalizePath } from "./paths.js";
import { decodeText, UndecodableText } from "./text.js";

type Files = ReadonlyMap<string, Uint8Array>;

const LITTER = /^__MACOSX\/|(^|\/)(\._[^/]*|\.DS_Store|Thumbs\.db|desktop\.ini)$/;
const SOURCE = /\.(composite|componentType|xml|wsdl|xsd|py|rb|[cm]?[jt]s)$/;
/** The first two steps of a quoted path or dotted name. */
const QUOTED =
  /(?:["'](?:classpath:\/?|(?:\.\.?[/\\]){0,16})|ocation=["']\/)([^"'/\\.\n]{1,255})[/\\.]([^"'/\\.#\n]{1,255})/g;
const IMPORTED = /^[ \t]*(?:from|import)[ \t]+([^\s.,]+)/gm;
const ATTRIBUTE = /=\s*["']([^"'\n]{1,255})["']/g;
/** The search runs on the host's thread. */
const MOST_SEARCHED = 16 * 2 ** 20;
const MOST_FOLDERS = 3;
const MANIFEST = "META-INF/sca-contribution.xml";

/** Takes off the folder that holds everything, unless the files count on it. `folder` is empty or ends in a slash. */
export function withoutTopFolder(entries: readonly (readonly [string, Uint8Array])[]): {
  readonly folder: string;
  readonly files: readonly (readonly [string, Uint8Array])[];
} {
  const kept = entries
    .map(([path, bytes]) => [normalizePath(path), bytes] as const)
    .filter(([path]) => !LITTER.test(path));
  let [folder, files] = ["", kept];
  for (let depth = 0; depth < MOST_FOLDERS; depth++) {
    const [top = ""] = files[0]?.[0].split("/", 1) ?? [];
    if (top === "" || top === "META-INF" || !files.every(([path]) => path.startsWith(`${top}/`))) break;
    const inside = files.map(([path, bytes]) => [path.slice(top.length + 1), bytes] as const);
    if (isCountedOn(top, new Map(inside))) break;
    [folder, files] = [`${folder}${top}/`, inside];
  }
  return { folder, files: folder === "" ? entries : files };
}

/** Whether some name would lead elsewhere, or nowhere, if the folder `top` were the root. */
function isCountedOn(top: string, inside: Files): boolean {
  const stemOf = (path: string) => path.split(/[/.]/, 1)[0];
  const paths = [...inside.keys()];
  const stems = new Set(paths.map(stemOf));
  // What "top/x" or "top.x" can mean inside the folder.
  const namesakes = new Set(
    paths.filter((path) => stemOf(path) === top).map((path) => stemOf(path.slice(top.length + 1))),
  );
  for (const [path, text] of sourcesOf(inside)) {
    for (const [, first, second] of text.matchAll(QUOTED))
      if (first === top && stems.has(second) && !namesakes.has(second)) return true;
    if (
      path.endsWith(".py") &&
      !stems.has(top) &&
      [...text.matchAll(IMPORTED)].some(([, name]) => name === top)
    )
      return true;
    if (!path.endsWith(".composite") || !path.includes("/") || inside.has(MANIFEST)) continue;
    // The root is searched first, so a file there would hide its namesake beside the composite.
    for (const [, value = ""] of text.matchAll(ATTRIBUTE))
      if (inside.has(value) && inside.has(posix.join(posix.dirname(path), value))) return true;
  }
  return false;
}

function* sourcesOf(files: Files): Generator<[path: string, text: string]> {
  const isComposite = (path: string) => Number(path.endsWith(".composite"));
  const sources = [...files].filter(([path]) => SOURCE.test(path) && path.split("/").every(isListed));
  let left = MOST_SEARCHED;
  for (const [path, bytes] of sources.sort(([a], [b]) => isComposite(b) - isComposite(a))) {
    if (bytes.length > left) continue;
    left -= bytes.length;
    try {
      yield [path, decodeText(bytes)];
    } catch (error) {
      if (!(error instanceof UndecodableText)) throw error;
    }
  }
}
