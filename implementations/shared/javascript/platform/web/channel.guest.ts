import { load } from "../kit.js";
import type * as Events from "./events.guest.js";
import { expose, illegalConstructor, isIterable, need, toDictionary } from "./idl.js";
import type * as Cloning from "./structured-clone.guest.js";

const { addHandler, Event, EventTarget, fire, MessageEvent } = load("web/events") as typeof Events;
const { cloneWithTransfer, TRANSFER } = load("web/structured-clone") as typeof Cloning;

type Listener = (data: unknown) => unknown;

/** One end of a channel. It passes to a new port when its port is transferred. */
interface End {
  port?: MessagePort;
  other?: End;
  readonly inbox: Events.Event[];
}

const OWN = Symbol();

export class MessagePort extends EventTarget {
  #end: End | undefined;
  #isStarted = false;
  #hasRef = false;
  /** For the methods of Node's emitters, whose listeners take the data and not the event. */
  readonly #wrappers = new WeakMap<Listener, (event: { data?: unknown }) => unknown>();

  static {
    addHandler(this, "message", (port) => port.start());
    addHandler(this, "messageerror");
  }

  constructor(key?: unknown, end?: End) {
    if (key !== OWN) throw illegalConstructor();
    super();
    if (end) this.#attach(end);
  }

  postMessage(message: unknown, options?: unknown): void {
    need(arguments.length, "message");
    const given = isIterable(options) ? options : (toDictionary(options).transfer ?? []);
    const transfer = [...(given as Iterable<unknown>)];
    if (transfer.includes(this))
      throw new DOMException("Transfer list contains source port", "DataCloneError");
    const [data, moved] = cloneWithTransfer(message, transfer);
    const ports = moved.filter((each) => each instanceof MessagePort);
    MessagePort.#post(this.#end?.other, new MessageEvent("message", { data, ports }));
  }

  start(): void {
    if (this.#isStarted) return;
    this.#isStarted = this.#hasRef = true;
    const end = this.#end;
    end?.inbox.forEach(() => MessagePort.#schedule(end));
  }

  close(): void {
    const end = this.#end;
    if (end === undefined) return;
    const { other } = end;
    this.#end = end.port = end.other = undefined;
    setImmediate(() => fire(this, new Event("close")));
    if (other) other.other = undefined;
    MessagePort.#post(other, new Event("close"));
  }

  /** As in Node, a listener for messages starts the port. */
  override addEventListener(...args: [type: unknown, callback: unknown, options?: unknown]): void {
    super.addEventListener(...args);
    if (args[0] === "message") this.start();
  }

  on(type: unknown, listener: Listener): this {
    this.addEventListener(type, this.#wrapperOf(listener));
    return this;
  }

  once(type: unknown, listener: Listener): this {
    this.addEventListener(type, this.#wrapperOf(listener), { once: true });
    return this;
  }

  off(type: unknown, listener: Listener): this {
    this.removeEventListener(type, this.#wrapperOf(listener));
    return this;
  }

  addListener(type: unknown, listener: Listener): this {
    return this.on(type, listener);
  }

  removeListener(type: unknown, listener: Listener): this {
    return this.off(type, listener);
  }

  // No port keeps a sandbox running, so these three only keep a note.
  ref(): void {
    this.#hasRef = true;
  }

  unref(): void {
    this.#hasRef = false;
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  [TRANSFER](): Cloning.Transfer | undefined {
    const end = this.#end;
    if (end === undefined) return undefined;
    const successor = new MessagePort(OWN);
    const finish = () => {
      this.#end = undefined;
      successor.#attach(end);
    };
    return [successor, finish];
  }

  #wrapperOf(listener: Listener): unknown {
    if (!this.#wrappers.has(listener))
      this.#wrappers.set(listener, (event) => listener.call(this, event.data));
    return this.#wrappers.get(listener);
  }

  #attach(end: End): void {
    this.#end = end;
    end.port = this;
  }

  static #post(end: End | undefined, event: Events.Event): void {
    if (end === undefined) return;
    end.inbox.push(event);
    MessagePort.#schedule(end);
  }

  /** Each event has a task of its own, so promise jobs run between two. */
  static #schedule(end: End): void {
    setImmediate(() => {
      const { port, inbox } = end;
      const [event] = inbox;
      if (port === undefined || event === undefined || !(port.#isStarted || event.type === "close")) return;
      inbox.shift();
      if (event.type === "close") port.#end = end.port = undefined;
      fire(port, event);
    });
  }
}

export class MessageChannel {
  readonly port1: MessagePort;
  readonly port2: MessagePort;

  constructor() {
    const first: End = { inbox: [] };
    first.other = { inbox: [], other: first };
    this.port1 = new MessagePort(OWN, first);
    this.port2 = new MessagePort(OWN, first.other);
  }
}

expose({ MessageChannel, MessagePort });
