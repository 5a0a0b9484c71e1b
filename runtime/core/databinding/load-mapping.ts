export type Mapping = typeof import("./mapping/index.js");

/** The transformers between values, XML text, element trees and JSON text. They load on first use. */
export const loadMapping = (): Promise<Mapping> => import("./mapping/index.js");
