import type { Limits } from "../limits/limits.js";
import type { Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import type { XmlElement } from "../xml/element.js";
import type { Contribution } from "./contribution.js";

/** What an extension may read while it resolves one element. */
export interface ResolveContext {
  /** The same object for all its components, so a fit key for a WeakMap of compiled code. */
  readonly contribution: Contribution;
  /** The path of the file that holds the element. */
  readonly document: string;
  readonly monitor: Reporter;
  readonly limits: Limits;
  /**
   * The first of `paths` that exists, against the root and then beside the composite. A path that
   * leaves an untrusted contribution is reported at `from`, and gives "refused".
   */
  locate(paths: readonly string[], from: Location): { readonly path: string } | "missing" | "refused";
  /** Decoded, with `\n` for line ends. Undefined after reporting why it cannot be read. */
  readText(path: string): string | undefined;
  /** The root element. Undefined after reporting why it cannot be read. */
  readXml(path: string): XmlElement | undefined;
}
