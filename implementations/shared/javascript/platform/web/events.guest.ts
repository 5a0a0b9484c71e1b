import { now, report } from "../kit.js";
import { toText } from "../objects.js";
import { addAttributes, addConstants, coded, expose, isIterable, isReference, need, showAs } from "./idl.js";
import { toDictionary, toUsv, wrongType } from "./idl.js";

interface Dispatch {
  type: string;
  bubbles: boolean;
  cancelable: boolean;
  target: EventTarget | null;
  isRunning: boolean;
  isTrusted: boolean;
  isCanceled: boolean;
  isStopped: boolean;
  isStoppedAtOnce: boolean;
  isPassive: boolean;
}

interface Listener {
  readonly callback: Record<PropertyKey, unknown>;
  readonly capture: boolean;
  readonly once: boolean;
  readonly passive: boolean;
  /** Stops listening to the signal that would remove it. */
  release?: () => void;
}

let dispatchOf: (event: Event) => Dispatch;
/** In the order in which they were added. */
export let listenersOf: (target: EventTarget, type: string) => ReadonlySet<Listener> | undefined;

export class Event {
  readonly #state: Dispatch;
  readonly #composed: boolean;
  readonly #timeStamp = now();

  static {
    dispatchOf = (event) => event.#state;
  }

  constructor(type: unknown, options?: unknown) {
    need(arguments.length, "type");
    const { bubbles, cancelable, composed } = toDictionary(options);
    this.#composed = Boolean(composed);
    this.#state = {
      type: toText(type),
      bubbles: Boolean(bubbles),
      cancelable: Boolean(cancelable),
      target: null,
      isRunning: false,
      isTrusted: false,
      isCanceled: false,
      isStopped: false,
      isStoppedAtOnce: false,
      isPassive: false,
    };
  }

  get type(): string {
    return this.#state.type;
  }
  get target(): EventTarget | null {
    return this.#state.target;
  }
  get srcElement(): EventTarget | null {
    return this.#state.target;
  }
  get currentTarget(): EventTarget | null {
    return this.#state.isRunning ? this.#state.target : null;
  }
  get eventPhase(): number {
    return this.#state.isRunning ? 2 : 0;
  }
  get bubbles(): boolean {
    return this.#state.bubbles;
  }
  get cancelable(): boolean {
    return this.#state.cancelable;
  }
  get composed(): boolean {
    return this.#composed;
  }
  get defaultPrevented(): boolean {
    return this.#state.isCanceled;
  }
  get returnValue(): boolean {
    return !this.#state.isCanceled;
  }
  set returnValue(value: unknown) {
    if (!value) this.preventDefault();
  }
  get isTrusted(): boolean {
    return this.#state.isTrusted;
  }
  get timeStamp(): number {
    return this.#timeStamp;
  }
  get cancelBubble(): boolean {
    return this.#state.isStopped;
  }
  set cancelBubble(value: unknown) {
    if (value) this.#state.isStopped = true;
  }

  composedPath(): unknown[] {
    return this.#state.isRunning ? [this.#state.target] : [];
  }
  stopPropagation(): void {
    this.#state.isStopped = true;
  }
  stopImmediatePropagation(): void {
    this.#state.isStopped = this.#state.isStoppedAtOnce = true;
  }
  preventDefault(): void {
    if (this.#state.cancelable && !this.#state.isPassive) this.#state.isCanceled = true;
  }
  initEvent(type: unknown, bubbles?: unknown, cancelable?: unknown): void {
    need(arguments.length, "type");
    if (this.#state.isRunning) return;
    Object.assign(this.#state, { type: toText(type), bubbles: !!bubbles, cancelable: !!cancelable });
  }
}

const reportUncaught = (error: unknown) => report("Uncaught", error);

function call({ callback }: Listener, target: EventTarget, event: Event): void {
  try {
    const isFunction = typeof callback === "function";
    const handle: unknown = isFunction ? callback : callback.handleEvent;
    if (typeof handle === "function") handle.call(isFunction ? target : callback, event);
  } catch (error) {
    reportUncaught(error);
  }
}

export class EventTarget {
  readonly #listeners = new Map<string, Set<Listener>>();

  static {
    listenersOf = (target, type) => target.#listeners.get(type);
  }

  addEventListener(type: unknown, callback: unknown, options?: unknown): void {
    need(arguments.length, "type", "listener");
    const settings = typeof options === "boolean" ? { capture: options } : toDictionary(options);
    const { capture, once, passive, signal } = settings as AddEventListenerOptions;
    if (signal !== undefined && !(isReference(signal) && "aborted" in signal))
      throw wrongType("options.signal", "an instance of AbortSignal");
    if (callback === undefined || callback === null) return;
    if (!isReference(callback)) throw wrongType("listener", "an instance of EventListener");
    const name = toText(type);
    if (signal?.aborted || this.#find(name, callback, capture)) return;
    const listener: Listener = { callback, capture: !!capture, once: !!once, passive: !!passive };
    this.#listeners.set(name, (this.#listeners.get(name) ?? new Set()).add(listener));
    if (signal === undefined) return;
    const remove = () => this.#remove(name, listener);
    signal.addEventListener("abort", remove);
    listener.release = () => signal.removeEventListener("abort", remove);
  }

  removeEventListener(type: unknown, callback: unknown, options?: unknown): void {
    need(arguments.length, "type", "listener");
    const name = toText(type);
    const listener = this.#find(name, callback, isReference(options) ? options.capture : options);
    if (listener) this.#remove(name, listener);
  }

  dispatchEvent(event: unknown): boolean {
    need(arguments.length, "event");
    if (!(event instanceof Event)) throw wrongType("event", "an instance of Event");
    const state = dispatchOf(event);
    const { type } = state;
    if (state.isRunning)
      throw coded(new Error(`The event "${type}" is already being dispatched`), "ERR_EVENT_RECURSION");
    state.target = this;
    state.isRunning = true;
    for (const listener of [...(this.#listeners.get(type) ?? [])]) {
      if (state.isStoppedAtOnce) break;
      if (!this.#listeners.get(type)?.has(listener)) continue;
      if (listener.once) this.#remove(type, listener);
      state.isPassive = listener.passive;
      call(listener, this, event);
    }
    state.isRunning = state.isPassive = false;
    return !state.isCanceled;
  }

  #find(type: string, callback: unknown, capture: unknown): Listener | undefined {
    for (const listener of this.#listeners.get(type) ?? [])
      if (listener.callback === callback && listener.capture === Boolean(capture)) return listener;
    return undefined;
  }

  #remove(type: string, listener: Listener): void {
    const listeners = this.#listeners.get(type);
    listeners?.delete(listener);
    if (listeners?.size === 0) this.#listeners.delete(type);
    listener.release?.();
  }
}

const { addEventListener, dispatchEvent } = EventTarget.prototype as unknown as Record<
  "addEventListener" | "dispatchEvent",
  (...args: unknown[]) => unknown
>;

/** Dispatches an event of the platform's own. */
export function fire(target: EventTarget, event: Event): void {
  dispatchOf(event).isTrusted = true;
  dispatchEvent.call(target, event);
}

/** Adds an attribute such as `onabort`. Its handler keeps the place among the listeners that the first one took. */
export function addHandler<Target extends EventTarget>(
  { prototype }: { prototype: Target },
  type: string,
  onSet?: (target: Target) => void,
): void {
  const handlers = new WeakMap<Target, unknown>();
  function listener(this: Target, event: Event): void {
    const handler = handlers.get(this);
    if (typeof handler === "function") handler.call(this, event);
  }
  Object.defineProperty(prototype, `on${type}`, {
    enumerable: true,
    configurable: true,
    get(this: Target) {
      return handlers.get(this) ?? null;
    },
    set(this: Target, handler: unknown) {
      handlers.set(this, handler);
      if (typeof handler !== "function") return;
      addEventListener.call(this, type, listener);
      onSet?.(this);
    },
  });
}

/** A kind of event that only adds attributes. Each has a function that converts the option of its name. */
function eventWith(attributes: Record<string, (option: unknown) => unknown>): typeof Event {
  return class extends Event {
    readonly #values: Record<string, unknown> = {};

    static {
      addAttributes(this, Object.keys(attributes), (event) => event.#values);
    }

    constructor(...args: [type: unknown, options?: unknown]) {
      super(...args);
      const options = toDictionary(args[1]);
      for (const [name, convert] of Object.entries(attributes)) this.#values[name] = convert(options[name]);
    }
  };
}

const orNull = (value: unknown) => value ?? null;
const text = (value: unknown = "") => toText(value);
const count = (value: unknown) => Number(value) >>> 0;

export const CustomEvent = eventWith({ detail: orNull });

export const ErrorEvent = eventWith({
  message: text,
  filename: (value = "") => toUsv(value),
  lineno: count,
  colno: count,
  error: (value) => value,
});

export const MessageEvent = eventWith({
  data: orNull,
  origin: text,
  lastEventId: text,
  source: orNull,
  ports(value = []) {
    if (!isIterable(value)) throw wrongType("options.ports", "iterable");
    return Object.freeze([...value]);
  },
});

export const PromiseRejectionEvent = eventWith({
  promise(value) {
    if (!isReference(value)) throw wrongType("options.promise", "of type object");
    return value;
  },
  reason: (value) => value,
});

export function reportError(error: unknown): void {
  need(arguments.length, "error");
  reportUncaught(error);
}

expose({ Event, EventTarget, CustomEvent, ErrorEvent, MessageEvent, PromiseRejectionEvent });
addConstants(Event, { NONE: 0, CAPTURING_PHASE: 1, AT_TARGET: 2, BUBBLING_PHASE: 3 });
showAs(Event, ["type", "defaultPrevented", "cancelable", "timeStamp"]);
