import type { Transformer } from "../../../spi.js";

/** On a wire an instance is its data fields. The component's engine makes it from them. */
export const valueToClass: Transformer<unknown> = () => (value) => value;

export const classToValue = valueToClass;
