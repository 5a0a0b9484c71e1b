import type { Context } from "@opentelemetry/api";
import { now } from "../wire/channel/clock.js";

const GENERATION_SIZE = 10_000;

/** The contexts of spans that have ended: a child's report may come later, by another channel. */
export class RecentContexts {
  /** Whatever ended after this time is still here. */
  forgottenUntil = -Infinity;
  private young = new Map<string, Context>();
  private old = new Map<string, Context>();
  private oldUntil = -Infinity;

  get(id: string): Context | undefined {
    return this.young.get(id) ?? this.old.get(id);
  }

  add(id: string, context: Context): void {
    if (this.young.set(id, context).size < GENERATION_SIZE) return;
    this.forgottenUntil = this.oldUntil;
    this.oldUntil = now();
    this.old = this.young;
    this.young = new Map();
  }
}
