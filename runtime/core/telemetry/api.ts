import { createRequire } from "node:module";
import type * as OpenTelemetry from "@opentelemetry/api";

export type Api = typeof OpenTelemetry;

/** Where every 1.x copy of the API keeps what an SDK has registered. */
const REGISTRATIONS = Symbol.for("opentelemetry.js.api.1");

let loaded: Api | "missing" | undefined;

function load(): Api | "missing" {
  try {
    return createRequire(import.meta.url)("@opentelemetry/api") as Api;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    process.emitWarning(
      "An OpenTelemetry SDK is registered, but Pienza cannot find its API, and reports nothing. Run: npm install @opentelemetry/api",
    );
    return "missing";
  }
}

/** Undefined, having loaded nothing, unless the host has registered a provider for `signal`. */
export function registeredApi(signal: "trace" | "metrics"): Api | undefined {
  const registrations = Reflect.get(globalThis, REGISTRATIONS) as Record<string, unknown> | undefined;
  if (registrations?.[signal] === undefined) return undefined;
  loaded ??= load();
  return loaded === "missing" ? undefined : loaded;
}
