import type { Outcome } from "../../diagnostic.js";
import type { Job } from "../job.js";

export type FileRequest =
  | { readonly kind: "find"; readonly paths: readonly string[] }
  | { readonly kind: "list"; readonly prefix: string }
  | { readonly kind: "read"; readonly path: string };

export type ToCompiler =
  | { readonly kind: "job"; readonly job: Job }
  | { readonly kind: "answer"; readonly id: number; readonly value: unknown };

export type FromCompiler =
  | { readonly kind: "ready" }
  | { readonly kind: "spawned"; readonly pid: number }
  | { readonly kind: "ask"; readonly id: number; readonly request: FileRequest }
  | { readonly kind: "done"; readonly outcome: Outcome<unknown> };
