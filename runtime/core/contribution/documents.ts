import { posix } from "node:path";
import type { Limits } from "../limits/limits.js";
import { ProblemLog, type Reporter } from "../monitor/monitor.js";
import type { Location, Problem } from "../monitor/problem.js";
import type { XmlElement } from "../xml/element.js";
import { NodeBudget } from "../xml/node-budget.js";
import { readXml, XmlError } from "../xml/read.js";
import { PathRefusal, type Contribution } from "./contribution.js";
import { isAbsolutePath, leavesRoot, normalizePath } from "./paths.js";
import { decodeText, UndecodableText } from "./text.js";

export type Located = { readonly path: string } | "missing" | "refused";

/** XML is read on the host's thread, so an untrusted contribution has one small allowance for all its files. */
const UNTRUSTED_NODES = 50_000;
const UNTRUSTED_BYTES = 2 * 2 ** 20;

/** An eighth of `xmlSize`, unless the host has set that low already. */
export const untrustedXmlSize = ({ xmlSize }: Limits): number =>
  Math.min(xmlSize, Math.max(UNTRUSTED_BYTES, Math.floor(xmlSize / 8)));

/** Finds and reads a contribution's files, and turns whatever goes wrong into problems. */
export class Documents {
  private readonly texts = new Map<string, string | undefined>();
  private readonly roots = new Map<string, XmlElement | undefined>();
  private readonly lengths = new Map<string, number>();
  private readonly heldBack = new Map<string, readonly Problem[]>();
  private readonly sharedNodes = new NodeBudget(
    UNTRUSTED_NODES,
    "Use fewer: this is all that an untrusted contribution may have.",
  );
  private xmlLength = 0;

  constructor(
    readonly contribution: Contribution,
    private readonly limits: Limits,
    private monitor: Reporter,
  ) {}

  /** The first of `paths` that exists, against the root and then beside `document`. */
  locate(paths: readonly string[], document: string, from: Location): Located {
    const beside = (path: string) =>
      isAbsolutePath(path) ? path : posix.join(posix.dirname(document), path);
    // "../lib/a.js", written in a subfolder, can only mean beside the document.
    const fromRoot = paths.filter((path) => !leavesRoot(path) || leavesRoot(beside(path)));
    try {
      const path = [...fromRoot, ...paths.map(beside)].find((candidate) => this.contribution.has(candidate));
      return path === undefined
        ? "missing"
        : { path: this.contribution.storedPath?.(path) ?? normalizePath(path) };
    } catch (error) {
      this.report(error, from);
      return "refused";
    }
  }

  /** Decoded, with `\n` for line ends. Undefined after reporting why it cannot be read. */
  readText(path: string): string | undefined {
    if (!this.texts.has(path))
      this.texts.set(
        path,
        this.read(path, undefined, (text) => text),
      );
    return this.texts.get(path);
  }

  /** Undefined after reporting why it cannot be read. */
  readXml(path: string): XmlElement | undefined {
    const { limits, contribution } = this;
    const isTrusted = contribution.isTrusted;
    const maxSize = isTrusted ? limits.xmlSize : Math.max(untrustedXmlSize(limits) - this.xmlLength, 0);
    for (const problem of this.heldBack.get(path) ?? []) this.monitor.problem(problem);
    if (this.roots.has(path)) return this.roots.get(path);
    const root = this.read(path, maxSize, (text, file) => {
      this.xmlLength += text.length;
      this.lengths.set(path, text.length);
      return readXml(text, file, limits, isTrusted ? undefined : this.sharedNodes);
    });
    this.roots.set(path, root);
    return root;
  }

  /** Like `readXml`, for a search. Why a file cannot be read is reported only if it is asked for later. */
  peekXml(path: string): XmlElement | undefined {
    if (this.roots.has(path)) return this.roots.get(path);
    const { monitor } = this;
    const faults = (this.monitor = new ProblemLog());
    try {
      return this.readXml(path);
    } finally {
      this.monitor = monitor;
      this.heldBack.set(path, faults.problems);
    }
  }

  /** The characters in an XML file that has been read. */
  lengthOf(path: string): number {
    return this.lengths.get(path) ?? 0;
  }

  private read<Result>(
    path: string,
    maxSize: number | undefined,
    parse: (text: string, file: string) => Result,
  ): Result | undefined {
    const file = this.contribution.display(path);
    try {
      const bytes = this.contribution.read(path, maxSize);
      if (bytes !== undefined) return parse(decodeText(bytes), file);
      this.monitor.error(
        "FileNotReadable",
        { file },
        "There is no such file.",
        "Add it to the contribution.",
      );
    } catch (error) {
      this.report(error, { file });
    }
    return undefined;
  }

  private report(error: unknown, place: Location): void {
    if (error instanceof PathRefusal) {
      this.monitor.error(error.messageId, place, error.message, error.remedy, error);
    } else if (error instanceof XmlError) {
      this.monitor.error("ContributionReadException", error.location, error.message, error.remedy, error);
    } else if (error instanceof UndecodableText) {
      const { line, column, message } = error;
      this.monitor.error(
        "UndecodableText",
        { file: place.file, line, column },
        message,
        "Save it as UTF-8.",
        error,
      );
    } else {
      throw error;
    }
  }
}
