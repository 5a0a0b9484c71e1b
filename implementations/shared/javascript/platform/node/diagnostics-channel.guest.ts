// Its channels join the code of one sandbox, and never the host's.
import { nextTick } from "../kit.js";
import { checkType, type Callable } from "./errors.js";
import { unavailable } from "./exports.js";

type Name = string | symbol;
type Context = { result?: unknown; error?: unknown };

const EVENTS = ["start", "end", "asyncStart", "asyncEnd", "error"] as const;
type Stages<Value> = Record<(typeof EVENTS)[number], Value>;

class Channel {
  #subscribers: Callable[] = [];

  constructor(readonly name: Name) {}

  get hasSubscribers(): boolean {
    return this.#subscribers.length > 0;
  }

  subscribe(subscriber: Callable): void {
    checkType(subscriber, "subscription", "function");
    this.#subscribers = [...this.#subscribers, subscriber];
  }

  unsubscribe(subscriber: Callable): boolean {
    const index = this.#subscribers.indexOf(subscriber);
    this.#subscribers = this.#subscribers.filter((_, each) => each !== index);
    return index >= 0;
  }

  publish(message: unknown): void {
    for (const subscriber of this.#subscribers) {
      try {
        subscriber(message, this.name);
      } catch (error) {
        nextTick(() => {
          throw error;
        });
      }
    }
  }

  runStores(message: unknown, task: Callable, self?: unknown, ...args: unknown[]): unknown {
    this.publish(message);
    return task.apply(self, args);
  }
}
Object.assign(Channel.prototype, unavailable("Channel", "bindStore unbindStore"));

const channels = new Map<Name, Channel>();

function channel(name: Name): Channel {
  if (!channels.has(name)) channels.set(name, new Channel(name));
  return channels.get(name) as Channel;
}

function tracingChannel(given: string | Stages<Channel>): object {
  const named = (event: keyof Stages<Channel>) =>
    typeof given === "string" ? channel(`tracing:${given}:${event}`) : given[event];
  const stages = Object.fromEntries(EVENTS.map((event) => [event, named(event)])) as Stages<Channel>;
  const isHeard = () => EVENTS.some((event) => stages[event].hasSubscribers);
  const failed = (context: Context, error: unknown) =>
    stages.error.publish(Object.assign(context, { error }));

  function trace(context: Context, task: () => unknown): unknown {
    stages.start.publish(context);
    try {
      return task();
    } catch (error) {
      failed(context, error);
      throw error;
    } finally {
      stages.end.publish(context);
    }
  }

  function resume(context: Context, task?: () => unknown): unknown {
    stages.asyncStart.publish(context);
    try {
      return task?.();
    } finally {
      stages.asyncEnd.publish(context);
    }
  }

  return {
    ...stages,
    get hasSubscribers() {
      return isHeard();
    },
    subscribe(handlers: Partial<Stages<Callable>>) {
      for (const event of EVENTS) if (handlers[event]) stages[event].subscribe(handlers[event]);
    },
    unsubscribe: (handlers: Partial<Stages<Callable>>) =>
      EVENTS.map((event) => !handlers[event] || stages[event].unsubscribe(handlers[event])).every(Boolean),
    traceSync: (task: Callable, context: Context = {}, self?: unknown, ...args: unknown[]) =>
      isHeard() ? trace(context, () => (context.result = task.apply(self, args))) : task.apply(self, args),
    tracePromise(task: Callable, context: Context = {}, self?: unknown, ...args: unknown[]) {
      if (!isHeard()) return task.apply(self, args);
      const onValue = (result: unknown) => resume(Object.assign(context, { result }), () => result);
      const onError = (error: unknown) => {
        failed(context, error);
        resume(context);
        throw error;
      };
      return trace(context, () => Promise.resolve(task.apply(self, args)).then(onValue, onError));
    },
    traceCallback(task: Callable, position = -1, context: Context = {}, self?: unknown, ...args: unknown[]) {
      if (!isHeard()) return task.apply(self, args);
      const callback = args.at(position) as Callable;
      checkType(callback, "callback", "function");
      args.splice(position, 1, function (this: unknown, ...outcome: unknown[]) {
        if (outcome[0]) failed(context, outcome[0]);
        else context.result = outcome[1];
        return resume(context, () => callback.apply(this, outcome));
      });
      return trace(context, () => task.apply(self, args));
    },
  };
}

export const diagnosticsChannel = {
  Channel,
  channel,
  tracingChannel,
  hasSubscribers: (name: Name) => channels.get(name)?.hasSubscribers ?? false,
  subscribe: (name: Name, subscriber: Callable) => channel(name).subscribe(subscriber),
  unsubscribe: (name: Name, subscriber: Callable) => channel(name).unsubscribe(subscriber),
};
