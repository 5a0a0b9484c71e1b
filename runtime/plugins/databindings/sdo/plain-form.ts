// On a wire a DataObject is its plain values. Where no contract gives its type, the type's name goes with them.
const LABEL = "urn:pienza:sdo";

export type Labelled = readonly [type: string, value: unknown];

function labelOf(message: unknown): Labelled | undefined {
  if (typeof message !== "object" || message === null || !Object.hasOwn(message, LABEL)) return undefined;
  const label = (message as Record<string, unknown>)[LABEL];
  return Array.isArray(label) && label.length === 2 && typeof label[0] === "string"
    ? [label[0], label[1]]
    : undefined;
}

/** `type` is empty for none. A value that only looks labelled gets an empty label, and so arrives unchanged. */
export function label(type: string, value: unknown): unknown {
  return type === "" && labelOf(value) === undefined ? value : { [LABEL]: [type, value] };
}

export function unlabel(message: unknown): Labelled {
  return labelOf(message) ?? ["", message];
}
