// Handles and streams are a part of the platform, which loads when the first one crosses.
import { BY_REFERENCE, isStream } from "../../../../runtime/internal/guest.js";
import { PASSING_PART, type Passing, type PassingServices } from "../platform/passing/contract.js";
import type * as Part from "../platform/passing/handles.guest.js";
import { Object, Symbol } from "./intrinsics.js";
import { load } from "./parts.js";

/** A placeholder for a handle or a stream. The host knows the prototype, and reads the first two fields. */
export class Passed {
  constructor(
    readonly kind: string,
    readonly id: number,
    readonly hold?: object,
  ) {}
}

export let passing: Passing | undefined;
let services: PassingServices;

export function installPassing(given: PassingServices): void {
  services = given;
}

export const loadPassing = (): Passing =>
  (passing ??= (load(PASSING_PART) as typeof Part).createPassing(services));

/** Undefined unless the value crosses as a handle. */
export function placeholderOf(value: object): Passed | undefined {
  // As on any wire, a plain record is data.
  if (Object.getPrototypeOf(value) === Object.prototype) return undefined;
  const isIterable = Symbol.iterator in value || Symbol.asyncIterator in value;
  if (passing === undefined && !(BY_REFERENCE in value) && !(isIterable && isStream(value))) return undefined;
  const passed = loadPassing().pass(value);
  return passed && new Passed(...passed);
}
