import { isDeepStrictEqual } from "node:util";
import type { BuiltComponent } from "../assembly/assembly.js";

/** All that a running instance depends on: not where it is written, nor the host's half of its implementation. */
function essence(component: BuiltComponent): unknown {
  const { runner, tracksCalls, keepsRequests, byReference } = component.implementation;
  return {
    ...component,
    location: undefined,
    implementation: [runner.href, tracksCalls, keepsRequests, byReference],
  };
}

export const isSameComponent = (first: BuiltComponent, second: BuiltComponent): boolean =>
  isDeepStrictEqual(essence(first), essence(second));
