import type { ProgramHost } from "../../javascript/program.js";

/** The host, with references that take and give the component's own objects. */
export function viewedHost(host: ProgramHost): ProgramHost {
  const { objects } = host;
  if (objects === undefined) return host;
  const references: ProgramHost["references"] = host.references.map((reference) => ({
    ...reference,
    targets: reference.targets.map((target) => ({
      name: target.name,
      conversation: target.conversation,
      callsBack: target.callsBack,
      call: async (operation, args, headers) =>
        typeof operation !== "string"
          ? await target.call(operation, args, headers)
          : await objects.call(reference.name, operation, args, (plain) =>
              target.call(operation, plain, headers),
            ),
    })),
  }));
  // Inherited rather than copied, since `currentCall` is a getter.
  return Object.create(host, { references: { value: references } }) as ProgramHost;
}
