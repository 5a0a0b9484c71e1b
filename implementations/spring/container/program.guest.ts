// The container, which is bundled with a context's classes. It may use only what V8 and QuickJS both have.
import { loadClasses, throughViews, type Linker } from "../../shared/classes/container/linking.js";
import { viewedHost } from "../../shared/classes/container/viewed-host.js";
import type { Program, ProgramCall, ProgramHost } from "../../shared/javascript/program.js";
import type { Plan } from "../plan.js";
import { BeanContext } from "./bean-context.js";

export function createProgram(
  plainHost: ProgramHost,
  plan: Plan,
  runModules: (linker: Linker) => Promise<void>,
): Program {
  const host = viewedHost(plainHost);
  let context: BeanContext | undefined;
  const invoke = throughViews(host, (call: ProgramCall) => {
    if (context === undefined) throw host.stillConstructing();
    return context.invoke(call);
  });
  return {
    async load() {
      context = new BeanContext(host, plan, await loadClasses(host, plan.models, runModules), invoke);
      try {
        await context.start();
      } catch (error) {
        await context.stop().catch((other: unknown) => console.error("A bean failed to end:", other));
        throw error;
      }
    },
    invoke,
    endRequest: (chain) => context?.endRequest(chain),
    stop: () => context?.stop(),
  };
}
