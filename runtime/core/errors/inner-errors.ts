// This file is also bundled into sandboxes, where a script's own functions may take these names.
const { AggregateError, Array, Object } = globalThis;

/** Also one of another realm, or a library's. */
export function isAggregate(error: object): boolean {
  const alike = error as Partial<AggregateError>;
  return error instanceof AggregateError || (alike.name === "AggregateError" && Array.isArray(alike.errors));
}

/** The properties in which the language's own errors hold others. They are not enumerable, and cross as fields. */
export function innerKeys(error: object): string[] {
  if (isAggregate(error)) return ["errors"];
  return (error as Partial<Error>).name === "SuppressedError" ? ["error", "suppressed"] : [];
}

/** What crosses as a field even if it is not enumerable. Validators such as zod hide their findings so. */
export function hiddenKeys(error: object): string[] {
  const holdsList = (key: string) => Array.isArray(Object.getOwnPropertyDescriptor(error, key)?.value);
  return [...innerKeys(error), ...(holdsList("issues") ? ["issues"] : [])];
}
