import { failure } from "../errors/exceptions.js";
import type { Destination } from "../isolates/deployment.js";
import { didYouMean } from "../monitor/suggest.js";
import type { HostServices } from "./host-services.js";
import type { RunningContribution } from "./running-contribution.js";

/** The services outside a contribution that it could reach. */
export interface Surroundings {
  /** Those that the host could grant it. */
  readonly names: readonly string[];
  /** Those that the host gave to it alone. They need no grant. */
  readonly ownNames: readonly string[];
  /** Takes "Name" or "Component/Service". Throws NO_SUCH_SERVICE. */
  find(name: string): Destination;
}

const firstPart = (name: string) => name.split("/")[0] ?? "";

/** The domain's services and, once it runs, the components of its `main` contribution. */
export function domainSurroundings(services: HostServices, main?: RunningContribution): Surroundings {
  const components = () => main?.deployment.assembly.uris ?? [];
  return {
    get names() {
      return [...components(), ...services.keys()];
    },
    ownNames: [],
    find(name) {
      const first = firstPart(name);
      const service = components().includes(first) ? undefined : services.get(first);
      const found = service ?? main?.find(name);
      if (found === undefined)
        throw failure(
          "NO_SUCH_SERVICE",
          `There is no service "${name}" to grant. ${didYouMean(name, this.names)}`,
        );
      return found;
    },
  };
}

/** Each of `own` hides whatever has its name in `outer`. */
export function withOwnServices(outer: Surroundings, own: HostServices): Surroundings {
  return {
    get names() {
      return outer.names;
    },
    ownNames: [...own.keys()],
    find: (name) => own.get(firstPart(name)) ?? outer.find(name),
  };
}

/** The names that a contribution's references may target. */
export function externalsOf(
  { names, ownNames }: Surroundings,
  grants: readonly string[] | undefined,
  isTrusted: boolean,
): string[] {
  const granted = grants ?? (isTrusted ? names : []);
  return [...ownNames, ...granted.filter((name) => !ownNames.includes(firstPart(name)))];
}
