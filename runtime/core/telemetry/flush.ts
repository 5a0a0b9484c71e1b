import { setTimeout as delay } from "node:timers/promises";
import { registeredApi } from "./api.js";

const PATIENCE_MS = 5000;

/** What an SDK's providers have beyond the API. The API wraps a tracer provider in a proxy. */
interface Provider {
  getDelegate?(): Provider;
  forceFlush?(): Promise<void>;
}

async function flush(provider: object | undefined): Promise<void> {
  const registered: Provider | undefined = provider;
  await (registered?.getDelegate?.() ?? registered)?.forceFlush?.();
}

/** Has the SDK, if there is one, send what it has batched. An exporter that fails or hangs is the SDK's to report. */
export async function flushTelemetry(): Promise<void> {
  const flushed = Promise.allSettled([
    flush(registeredApi("trace")?.trace.getTracerProvider()),
    flush(registeredApi("metrics")?.metrics.getMeterProvider()),
  ]);
  const patience = new AbortController();
  await Promise.race([flushed, delay(PATIENCE_MS, undefined, { signal: patience.signal })]);
  patience.abort();
}
