import type { Assembly, ResolvedBinding } from "../assembly/assembly.js";
import { reportThrown } from "../extensions/fault.js";
import type { Reporter } from "../monitor/monitor.js";

export const wrongSide = ({ bound }: ResolvedBinding): Error =>
  new Error(`It does not work on a ${bound.side}`);

/** `outcome` is such as "did not start". */
export function reportBinding(
  { kind, bound, location }: ResolvedBinding,
  outcome: string,
  error: unknown,
  monitor: Reporter,
): void {
  reportThrown(error, monitor, {
    messageId: "BindingStartFailed",
    location,
    subject: `<${kind}> of ${bound.side} "${bound.uri}" ${outcome}`,
    remedy: "Correct the binding, or what it connects to.",
  });
}

/** Reports the bindings that are sure not to start. It opens nothing. */
export function checkBindings({ components, serviceBindings = [] }: Assembly, monitor: Reporter): void {
  const languages = new Map(components.map(({ uri, implementation }) => [uri, implementation.language]));
  const claims = new Map<string, { readonly uri: string; readonly sharer: string | undefined }>();
  for (const resolved of serviceBindings) {
    const { binding, bound, endpoint } = resolved;
    const claim = (address: string, sharer?: string) => {
      const first = claims.get(address);
      if (first === undefined) claims.set(address, { uri: bound.uri, sharer });
      else if (sharer === undefined || sharer !== first.sharer) {
        const remedy = "Give one of the bindings another uri.";
        throw Object.assign(new Error(`A binding of "${first.uri}" already serves ${address}`), { remedy });
      }
    };
    try {
      if (binding.serve === undefined) throw wrongSide(resolved);
      binding.check?.({ language: languages.get(endpoint.component), claim });
    } catch (error) {
      reportBinding(resolved, "cannot start", error, monitor);
    }
  }
  const targets = components.flatMap(({ references }) => references.flatMap((each) => each.targets));
  for (const { binding: resolved } of targets) {
    if (resolved && resolved.binding.connect === undefined)
      reportBinding(resolved, "cannot start", wrongSide(resolved), monitor);
  }
}
