import { PIENZA } from "../../xml/namespaces.js";
import type { WiredReference } from "../assembly.js";
import type { Context } from "../context.js";
import { booleanAttribute } from "../read/vocabulary.js";
import type { ResolvedComponent } from "../resolved.js";

export interface Awaiting {
  readonly isAsync: boolean;
  readonly references: readonly WiredReference[];
}

/** Applies `p:async`. A reference's own overrides that of its component's implementation. */
export function withAsyncReferences(
  { uri, location, implementation: element, code }: ResolvedComponent,
  wired: readonly WiredReference[],
  context: Context,
): Awaiting {
  const isAsync = (element && booleanAttribute(element, `{${PIENZA}}async`, context)) ?? false;
  const references = wired.map((each) => ({ ...each, isAsync: each.isAsync ?? isAsync }));
  if (code?.cannotAwait && (isAsync || references.some((each) => each.isAsync))) {
    context.monitor.error(
      "AsyncNotSupported",
      element?.location ?? location,
      `"${uri}" has p:async, but ${code.language} scripts cannot await their references.`,
      'Remove it. To let calls overlap, give the component more instances, as in <p:isolate workers="4"/>.',
    );
  }
  return { isAsync, references };
}
