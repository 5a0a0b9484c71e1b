// Its fields are those of Node's EventEmitter, since stream libraries reach into them.
import { nextTick } from "../kit.js";
import { isError } from "../objects.js";
import { checkType, coded, outOfRange, show, type Callable } from "./errors.js";

type Name = string | symbol;
type Listener = Callable & { listener?: Callable };
type Listeners = Listener[] & { warned?: boolean };

export interface Emitter {
  _events: Record<Name, Listener | Listeners | undefined> | undefined;
  _eventsCount: number;
  _maxListeners: number | undefined;
  [CAPTURES]?: boolean;
  [REJECTION]?: Callable;
  emit(name: Name, ...args: unknown[]): boolean;
  on(name: Name, listener: Callable): unknown;
  prependListener(name: Name, listener: Callable): unknown;
  removeListener(name: Name, listener: Callable): unknown;
}

const CAPTURES = Symbol("kCapture");
const REJECTION = Symbol.for("nodejs.rejection");
const ERROR_MONITOR = Symbol("events.errorMonitor");

const noEvents = () => Object.create(null) as NonNullable<Emitter["_events"]>;

/** Not a class, as older code calls it on objects of its own. */
export function EventEmitter(this: Emitter, options?: { captureRejections?: boolean }): void {
  EventEmitter.init.call(this, options);
}

EventEmitter.init = function (this: Emitter, options?: { captureRejections?: boolean }): void {
  if (this._events === undefined || this._events === (Object.getPrototypeOf(this) as Emitter)._events) {
    this._events = noEvents();
    this._eventsCount = 0;
  }
  this._maxListeners = this._maxListeners || undefined;
  this[CAPTURES] = options?.captureRejections || EventEmitter.captureRejections;
};
EventEmitter.captureRejections = false;
EventEmitter.captureRejectionSymbol = REJECTION;
EventEmitter.errorMonitor = ERROR_MONITOR;
EventEmitter.defaultMaxListeners = 10;

function listenersOf(emitter: Emitter, name: Name): Listener[] {
  const found = emitter._events?.[name];
  return typeof found === "function" ? [found] : (found?.slice() ?? []);
}

function add(emitter: Emitter, name: Name, listener: Listener, isFirst: boolean): Emitter {
  checkType(listener, "listener", "function");
  if (emitter._events === undefined) [emitter._events, emitter._eventsCount] = [noEvents(), 0];
  if (emitter._events.newListener) emitter.emit("newListener", name, listener.listener ?? listener);
  const found = emitter._events[name];
  if (found === undefined) {
    emitter._events[name] = listener;
    emitter._eventsCount++;
    return emitter;
  }
  const list: Listeners = (emitter._events[name] = typeof found === "function" ? [found] : found);
  const count = isFirst ? list.unshift(listener) : list.push(listener);
  const most = methods.getMaxListeners.call(emitter);
  if (most > 0 && count > most && !list.warned) {
    list.warned = true;
    const message =
      `Possible EventEmitter memory leak detected. ${count} ${String(name)} listeners added to ` +
      `${show(emitter, { depth: -1 })}. MaxListeners is ${most}. Use emitter.setMaxListeners() to increase limit`;
    const fields = { name: "MaxListenersExceededWarning", emitter, type: name, count };
    process.emitWarning(Object.assign(new Error(message), fields));
  }
  return emitter;
}

function onlyOnce(emitter: Emitter, name: Name, listener: Callable): Listener {
  checkType(listener, "listener", "function");
  let hasFired = false;
  const wrapper: Listener = (...args) => {
    if (hasFired) return undefined;
    hasFired = true;
    emitter.removeListener(name, wrapper);
    return listener.apply(emitter, args);
  };
  wrapper.listener = listener;
  return wrapper;
}

function captureRejection(emitter: Emitter, result: unknown, name: Name, args: unknown[]): void {
  const report = (error: unknown) => {
    if (emitter[REJECTION]) return void emitter[REJECTION](error, name, ...args);
    // An error listener that rejects too would be called for ever.
    emitter[CAPTURES] = false;
    try {
      emitter.emit("error", error);
    } finally {
      emitter[CAPTURES] = true;
    }
  };
  const { then } = result as { then?: Callable };
  if (typeof then === "function") then.call(result, undefined, (error: unknown) => nextTick(report, error));
}

const methods = {
  setMaxListeners(this: Emitter, most: number): Emitter {
    checkType(most, "setMaxListeners", "number");
    if (!(most >= 0)) throw outOfRange("setMaxListeners", ">= 0", most);
    this._maxListeners = most;
    return this;
  },
  getMaxListeners(this: Emitter): number {
    return this._maxListeners ?? EventEmitter.defaultMaxListeners;
  },
  emit(this: Emitter, name: Name, ...args: unknown[]): boolean {
    if (name === "error" && this._events?.[ERROR_MONITOR]) this.emit(ERROR_MONITOR, ...args);
    const found = this._events?.[name];
    if (found === undefined) {
      if (name !== "error") return false;
      const [context] = args;
      if (isError(context)) throw context;
      throw Object.assign(coded(Error, "ERR_UNHANDLED_ERROR", `Unhandled error. (${show(context)})`), {
        context,
      });
    }
    const listeners = typeof found === "function" ? [found] : found.slice();
    for (let index = 0; index < listeners.length; index++) {
      const result = (listeners[index] as Listener).apply(this, args);
      if (result && this[CAPTURES]) captureRejection(this, result, name, args);
    }
    return true;
  },
  addListener(this: Emitter, name: Name, listener: Callable): Emitter {
    return add(this, name, listener, false);
  },
  prependListener(this: Emitter, name: Name, listener: Callable): Emitter {
    return add(this, name, listener, true);
  },
  once(this: Emitter, name: Name, listener: Callable): Emitter {
    this.on(name, onlyOnce(this, name, listener));
    return this;
  },
  prependOnceListener(this: Emitter, name: Name, listener: Callable): Emitter {
    this.prependListener(name, onlyOnce(this, name, listener));
    return this;
  },
  removeListener(this: Emitter, name: Name, listener: Callable): Emitter {
    checkType(listener, "listener", "function");
    const events = this._events;
    const found = events?.[name];
    const list = typeof found === "function" ? [found] : (found ?? []);
    const index = list.findLastIndex((each) => each === listener || each.listener === listener);
    if (events === undefined || index < 0) return this;
    const [removed] = list.splice(index, 1);
    if (list.length === 1) events[name] = list[0];
    if (list.length === 0 && Reflect.deleteProperty(events, name)) this._eventsCount--;
    if (events.removeListener) this.emit("removeListener", name, removed?.listener ?? listener);
    return this;
  },
  removeAllListeners(this: Emitter, ...given: [name?: Name]): Emitter {
    const events = this._events;
    if (events === undefined) return this;
    const others = Reflect.ownKeys(events).filter((name) => name !== "removeListener");
    for (const name of given.length > 0 ? [given[0] as Name] : [...others, "removeListener"]) {
      if (events.removeListener)
        for (const each of listenersOf(this, name).reverse()) this.removeListener(name, each);
      else if (events[name] && Reflect.deleteProperty(events, name)) this._eventsCount--;
    }
    return this;
  },
  listeners(this: Emitter, name: Name): Callable[] {
    return listenersOf(this, name).map((each) => each.listener ?? each);
  },
  rawListeners(this: Emitter, name: Name): Callable[] {
    return listenersOf(this, name);
  },
  listenerCount(this: Emitter, name: Name, listener?: Callable): number {
    const all = listenersOf(this, name);
    return (listener ? all.filter((each) => each === listener || each.listener === listener) : all).length;
  },
  eventNames(this: Emitter): Name[] {
    return this._events ? Reflect.ownKeys(this._events) : [];
  },
};

Object.assign(
  EventEmitter.prototype as object,
  { _events: undefined, _eventsCount: 0, _maxListeners: undefined },
  methods,
  {
    on: Reflect.get(methods, "addListener"),
    off: Reflect.get(methods, "removeListener"),
  },
);
