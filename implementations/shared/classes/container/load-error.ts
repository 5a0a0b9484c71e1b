import type { ClassModel } from "../model.js";

/** A mistake that shows only once the class has loaded. It is reported at the class. */
export function loadError({ place }: ClassModel, message: string, remedy: string): Error {
  return Object.assign(new Error(message), place, { remedy });
}
