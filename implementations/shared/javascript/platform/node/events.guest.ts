import type { EventEmitter as NodeEmitter } from "node:events";
import { EventEmitter } from "./emitter.js";
import { aborted, checkType, wrongType, type Callable } from "./errors.js";
import { unavailable } from "./exports.js";

type Source = NodeEmitter | EventTarget;

interface Options {
  signal?: AbortSignal;
  close?: string[];
  highWaterMark?: number;
  lowWaterMark?: number;
}

const isEmitter = (source: unknown): source is NodeEmitter =>
  typeof (source as NodeEmitter | undefined)?.on === "function";

/** Gives a function that stops listening. */
function listen(source: Source, name: string, listener: Callable): () => void {
  if (isEmitter(source)) {
    source.on(name, listener);
    return () => source.removeListener(name, listener);
  }
  if (typeof (source as EventTarget | undefined)?.addEventListener !== "function")
    throw wrongType("emitter", "an instance of EventEmitter", source);
  source.addEventListener(name, listener);
  return () => source.removeEventListener(name, listener);
}

/** Listens for an event, and for what ends the wait for it. Gives a function that stops all of that. */
function watch(source: Source, name: string, { signal }: Options, onEvent: Callable, onError: Callable) {
  if (signal?.aborted) throw aborted(signal.reason);
  const stops = [listen(source, name, onEvent)];
  if (name !== "error" && isEmitter(source)) stops.push(listen(source, "error", onError));
  if (signal) stops.push(listen(signal, "abort", () => onError(aborted(signal.reason))));
  return () => stops.forEach((stop) => stop());
}

function once(source: Source, name: string, options: Options = {}): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const settle = (how: (outcome: unknown) => void, outcome: unknown) => {
      stop();
      how(outcome);
    };
    const stop = watch(
      source,
      name,
      options,
      (...args) => settle(resolve, args),
      (error) => settle(reject, error),
    );
  });
}

function on(source: Source, name: string, options: Options = {}): AsyncIterableIterator<unknown> {
  type Result = IteratorResult<unknown> | Promise<never>;
  const { close = [], highWaterMark = Infinity, lowWaterMark = 1 } = options;
  const flow = source as unknown as { pause(): void; resume(): void };
  const events: unknown[] = [];
  const readers: ((result: Result) => void)[] = [];
  let failure: [Error] | undefined;
  let isOver = false;
  let isPaused = false;

  function serve(): void {
    while (readers.length > 0 && (events.length > 0 || isOver)) {
      const reader = readers.shift() as (result: Result) => void;
      if (events.length > 0) reader({ value: events.shift(), done: false });
      else {
        reader(failure ? Promise.reject(failure[0]) : { value: undefined, done: true });
        failure = undefined;
      }
    }
    if (isPaused ? events.length >= lowWaterMark : events.length <= highWaterMark) return;
    isPaused = !isPaused;
    flow[isPaused ? "pause" : "resume"]();
  }

  function end(): Promise<IteratorResult<unknown>> {
    isOver = true;
    for (const stop of stops) stop();
    serve();
    return Promise.resolve({ value: undefined, done: true });
  }

  function fail(error: unknown): Promise<IteratorResult<unknown>> {
    failure = [error as Error];
    return end();
  }

  const receive = (...args: unknown[]) => {
    events.push(args);
    serve();
  };
  const stops = [
    watch(source, name, options, receive, fail),
    ...close.map((each) => listen(source, each, end)),
  ];
  return {
    next: () =>
      new Promise((resolve) => {
        readers.push(resolve);
        serve();
      }),
    return: end,
    throw: fail,
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}

function addAbortListener(signal: AbortSignal, listener: Callable): object {
  checkType(listener, "listener", "function");
  if (signal.aborted) queueMicrotask(listener);
  else signal.addEventListener("abort", listener, { once: true });
  return { [Symbol.dispose]: () => signal.removeEventListener("abort", listener) };
}

/** An EventTarget never warns of too many listeners here, so its limit is only kept. */
const targetLimits = new WeakMap<object, number>();

export const events = Object.assign(EventEmitter, {
  EventEmitter,
  usingDomains: false,
  once,
  on,
  addAbortListener,
  listenerCount: (emitter: NodeEmitter, name: string) => emitter.listenerCount(name),
  getEventListeners(source: Source, name: string) {
    if (isEmitter(source)) return source.listeners(name);
    throw wrongType(
      "emitter",
      "an EventEmitter, as a sandbox cannot list the listeners of an EventTarget",
      source,
    );
  },
  getMaxListeners: (source: Source) =>
    isEmitter(source)
      ? source.getMaxListeners()
      : (targetLimits.get(source) ?? EventEmitter.defaultMaxListeners),
  setMaxListeners(most = EventEmitter.defaultMaxListeners, ...sources: Source[]) {
    checkType(most, "setMaxListeners", "number");
    if (sources.length === 0) EventEmitter.defaultMaxListeners = most;
    for (const source of sources) {
      if (isEmitter(source)) source.setMaxListeners(most);
      else targetLimits.set(source, most);
    }
  },
  ...unavailable("events", "EventEmitterAsyncResource"),
});
