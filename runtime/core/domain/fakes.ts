import type { Assembly, BuiltComponent } from "../assembly/assembly.js";
import type { AssembleOptions } from "../assembly/context.js";
import { failure } from "../errors/exceptions.js";
import { didYouMean } from "../monitor/suggest.js";
import { HOST_SERVICE_RUNNER } from "./host-services.js";

type Fakes = Readonly<Record<string, object>>;

/** Serves some components from the host's objects. Their wires, contracts and policies stay. */
export function fakesFrom(fakes: Fakes = {}): AssembleOptions["fakeOf"] {
  return (component) =>
    Object.hasOwn(fakes, component.uri) ? servedBy(fakes[component.uri], component) : undefined;
}

/** A misspelt name would leave the real component serving. Throws NO_SUCH_SERVICE. */
export function refuseUnusedFakes({ components }: Assembly, fakes: Fakes = {}): void {
  const uris = components.map(({ uri }) => uri);
  const unknown = Object.keys(fakes).find((name) => !uris.includes(name));
  if (unknown === undefined) return;
  const message = `There is no component "${unknown}" with code to replace. ${didYouMean(unknown, uris)}`;
  throw failure("NO_SUCH_SERVICE", message);
}

function servedBy(fake: unknown, component: BuiltComponent): BuiltComponent {
  const { implementation, limits } = component;
  return {
    ...component,
    implementation: {
      ...implementation,
      componentType: { ...implementation.componentType, databindings: [] },
      runner: HOST_SERVICE_RUNNER,
      wantsExactValues: false,
      tracksCalls: true,
      keepsRequests: false,
      byReference: undefined,
    },
    code: fake,
    isolation: { mode: "inline", group: undefined, workers: 1, inProcessOfItsOwn: false },
    limits: { ...limits, memory: Infinity },
    references: [],
  };
}
