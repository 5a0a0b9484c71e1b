import { extentOf } from "../contribution/source.js";
import type { SCADomain } from "../domain/sca-domain.js";
import { isFailure } from "../errors/exceptions.js";
import { printable } from "../monitor/printable.js";
import type { SourceFlags } from "./flags.js";
import { reportError } from "./report.js";
import { print, warn } from "./terminal.js";
import { watchFiles } from "./watch.js";

export function reloadOnChange(
  domain: SCADomain,
  source: string,
  { root, untrusted }: SourceFlags,
): Disposable {
  return watchFiles(extentOf(source, { root, isTrusted: !untrusted }), async () => {
    try {
      const swapped = await domain.update();
      print(printable(`reloaded: ${swapped.length > 0 ? swapped.join(", ") : "no component changed"}`));
    } catch (error) {
      // The monitor has printed the problems already.
      if (!isFailure(error) || error.code !== "INVALID_ASSEMBLY") reportError(error);
      warn("not reloaded; the old version is still serving");
    }
  });
}
