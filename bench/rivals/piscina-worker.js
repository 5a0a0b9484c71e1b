export { echo } from "./operations.js";

export const add = ([a, b]) => a + b;
