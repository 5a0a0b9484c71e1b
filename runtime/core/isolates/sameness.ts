import { isDeepStrictEqual } from "node:util";
import type { BuiltComponent } from "../assembly/assembly.js";

/** All that a running instance depends on: not where it is written, nor the host's half of its implementation or bindings. */
function essence(component: BuiltComponent): unknown {
  const { runner, tracksCalls, keepsRequests, byReference } = component.implementation;
  return {
    ...component,
    location: undefined,
    references: component.references.map((reference) => ({
      ...reference,
      targets: reference.targets.map((target) => ({ ...target, binding: target.binding?.kind })),
    })),
    implementation: [runner.href, tracksCalls, keepsRequests, byReference],
  };
}

export const isSameComponent = (first: BuiltComponent, second: BuiltComponent): boolean =>
  isDeepStrictEqual(essence(first), essence(second));

/** Whether it holds conversations or callbacks over a binding. They end with the connection, which an update closes. */
export const hasPeersOutside = ({ references }: BuiltComponent): boolean =>
  references.some(({ isCallback, targets }) =>
    targets.some(({ binding, isExternal, exchange }) =>
      isCallback
        ? isExternal
        : binding && (exchange?.conversation ?? exchange?.callbackAddress) !== undefined,
    ),
  );
