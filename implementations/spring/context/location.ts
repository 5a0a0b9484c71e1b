import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import {
  didYouMean,
  MiB,
  openArchive,
  PathRefusal,
  type Location,
  type ResolveContext,
  type XmlElement,
} from "../../../runtime/spi.js";
import { mainHeader } from "./manifest.js";

const MANIFEST = "META-INF/MANIFEST.MF";
const DEFAULT_CONTEXT = "META-INF/spring/application-context.xml";

/** What a `location` attribute leads to. */
export interface ContextLocation {
  /** It reads the jar too, if there is one. */
  readonly context: ResolveContext;
  /** The folder in which classes are looked for first. */
  readonly base: string;
  readonly files: readonly string[];
  /** Whether others are listed, and have been reported missing. */
  readonly hasGaps?: boolean;
}

/** An untrusted contribution's URL is left as it is, to be refused like any absolute path. */
export function pathOf(written: string, { contribution }: ResolveContext): string {
  if (!contribution.isTrusted || !/^file:/i.test(written)) return written.replaceAll("\\", "/");
  try {
    return fileURLToPath(written);
  } catch {
    return written;
  }
}

export async function findContexts(
  { attributes, location }: XmlElement,
  context: ResolveContext,
): Promise<ContextLocation | undefined> {
  const written = attributes.get("location")?.trim() ?? "";
  if (written === "") {
    const message = "<implementation.spring> has no location attribute.";
    context.monitor.error(
      "LocationAttributeMissing",
      location,
      message,
      "Name a context file, a folder or a jar.",
    );
    return undefined;
  }
  const path = pathOf(written, context);
  const file = context.locate([path], location);
  if (file === "refused") return undefined;
  if (file !== "missing") {
    if (!/\.(jar|zip)$/i.test(file.path))
      return { context, base: posix.dirname(file.path), files: [file.path] };
    const inside = await openArchive(context, file.path, location);
    return inside && contextsIn(`${file.path}!`, inside, location);
  }
  const sign = context.locate([posix.join(path, MANIFEST), posix.join(path, DEFAULT_CONTEXT)], location);
  if (sign === "refused") return undefined;
  if (sign !== "missing") {
    const suffix = sign.path.endsWith(MANIFEST) ? MANIFEST : DEFAULT_CONTEXT;
    return contextsIn(sign.path.slice(0, -suffix.length), context, location);
  }
  const known = context.contribution.list().filter((each) => /\.(xml|jar)$/.test(each));
  context.monitor.error(
    "SpringContextNotFound",
    location,
    `"${written}" is no file, nor a folder with ${MANIFEST} or ${DEFAULT_CONTEXT}.`,
    known.length === 0 ? "Add the context file." : didYouMean(written, known),
  );
  return undefined;
}

function contextsIn(base: string, context: ResolveContext, from: Location): ContextLocation | undefined {
  const { contribution, monitor } = context;
  const manifest = posix.join(base, MANIFEST);
  try {
    const bytes = contribution.read(manifest, 4 * MiB);
    const header = bytes && mainHeader(bytes, "Spring-Context");
    const listed = (header?.value.split(";") ?? []).map((name) => name.trim()).filter((name) => name !== "");
    const files = (listed.length > 0 ? listed : [DEFAULT_CONTEXT]).map((name) => posix.join(base, name));
    const missing = files.filter((file) => !contribution.has(file));
    for (const file of missing.slice(0, 100)) {
      monitor.error(
        "SpringContextNotFound",
        listed.length > 0 ? { file: contribution.display(manifest), line: header?.line } : from,
        `There is no context file "${file}".`,
        `Add it, or list the context files in the Spring-Context header of ${MANIFEST}.`,
      );
    }
    return {
      context,
      base,
      files: files.filter((file) => contribution.has(file)),
      hasGaps: missing.length > 0,
    };
  } catch (error) {
    if (!(error instanceof PathRefusal)) throw error;
    monitor.error(error.messageId, from, error.message, error.remedy, error);
    return undefined;
  }
}
