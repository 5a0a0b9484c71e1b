import type { ServiceInterface, Signatures } from "../../../../runtime/spi.js";
import type { ContractJob } from "../contract/read-contract.js";
import type { SignaturesJob } from "../contract/reference-contracts.js";
import type { IntrospectJob } from "../introspection/introspect.js";
import type { ClassModel } from "../model.js";
import type { Platform } from "../sources/resolver.js";
import type { ScriptShape } from "./script-shape.js";

/** Classes that share one bundle, and so their modules, under a container of its own. */
export interface ClassGroup {
  /** A script that defines `guest.createProgram`, which is given `plan`. */
  readonly container: string;
  /** They are provided in this order. */
  readonly classes: readonly { readonly path: string; readonly exportName: string }[];
  readonly plan: unknown;
  /** Whether any of them may take a property as a DataObject. */
  readonly holdsDataObjects: boolean;
}

export interface BundleJob {
  readonly kind: "bundle";
  readonly path: string;
  readonly levelsAbove: number;
  readonly model: ClassModel | ClassGroup;
  /** Present if it uses the `class` databinding. */
  readonly signatures?: Signatures | undefined;
  readonly platform: Platform;
  readonly sourceSize: number;
  /** The root on disk, for code that may know it. */
  readonly directory: string | undefined;
}

/** A JavaScript script that may import. Its bundle's completion value is a promise of its operations. */
export interface ScriptJob extends Omit<BundleJob, "kind" | "model" | "signatures"> {
  readonly kind: "script";
  /** Stands for the file at `path`, if that is a composite. */
  readonly inlineText: string | undefined;
  /** The synchronous references whose results it may be taking for promises. */
  readonly suspects: readonly string[];
}

/** A script that imports nothing stays a text. */
export type ScriptOutput = Bundle | { readonly text: string };

/** What the bundler takes. */
export type Bundling = BundleJob | (ScriptJob & ScriptShape);

export type Job = IntrospectJob | BundleJob | ContractJob | SignaturesJob | ScriptJob;

export interface Bundle {
  /** A script whose completion value is a program factory. */
  readonly source: string;
  /** The name that `source` has in stacks. */
  readonly file: string;
  readonly sourceMap: string;
  /** Whether it uses the DataObject library. */
  readonly importsObjects: boolean;
}

export type ResultOf<Given extends Job> = Given extends BundleJob
  ? Bundle
  : Given extends ContractJob
    ? ServiceInterface
    : Given extends SignaturesJob
      ? Signatures["references"]
      : Given extends ScriptJob
        ? ScriptOutput
        : ClassModel;
