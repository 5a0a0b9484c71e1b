import type { ClassModel } from "../model.js";
import type { Platform } from "./resolver.js";

export interface ClassRequest {
  readonly path: string;
  /** Undefined asks for the default or only class. */
  readonly exportName: string | undefined;
  /** Whether the default export will do in place of `exportName`. */
  readonly acceptsDefault: boolean;
}

export interface IntrospectJob extends ClassRequest {
  readonly kind: "introspect";
  /** How many folders above the root may hold node_modules. */
  readonly levelsAbove: number;
}

export interface BundleJob {
  readonly kind: "bundle";
  readonly path: string;
  readonly levelsAbove: number;
  readonly model: ClassModel;
  readonly platform: Platform;
  readonly isTrusted: boolean;
  /** The root on disk, for code that may know it. */
  readonly directory: string | undefined;
}

export type Job = IntrospectJob | BundleJob;

export interface Bundle {
  /** A script whose completion value is a program factory. */
  readonly source: string;
  /** The name that `source` has in stacks. */
  readonly file: string;
  readonly sourceMap: string;
}

export type ResultOf<Given extends Job> = Given extends BundleJob ? Bundle : ClassModel;
