// The guest's side of handles and streams.
import {
  byReference,
  CALL,
  claim,
  isOperationName,
  isServiceProxy,
  isStream,
  markOf,
  methodsOf,
  release,
  type Marked,
} from "../../../../../runtime/internal/guest.js";
import { PASSAGE } from "../../../../../runtime/internal/guest-streams.js";
import { HELD, type Passing, type PassingServices } from "./contract.js";
import { facadeOf, Hold, SyncInflow } from "./holds.js";
import { Producer } from "./producer.js";

const MOST_LISTED = 200;

export function createPassing(services: PassingServices): Passing {
  const { host } = services;
  const holds = new Map<number, WeakRef<Hold>>();
  const targets = new Map<number, Marked>();
  const producers = new Map<number, Producer>();
  const pins: { into: Hold[] | undefined } = { into: undefined };
  let lastId = 0;

  function letGo(id: number): void {
    holds.delete(id);
    host.releaseHandle(id);
  }

  function forgetFreed(): void {
    for (const id of host.takeFreed() ?? []) {
      producers.get(id)?.unpin();
      producers.delete(id);
      targets.delete(id);
    }
  }

  function pin(hold: Hold | undefined): void {
    if (hold === undefined || pins.into === undefined) return;
    hold.pin();
    pins.into.push(hold);
  }

  function methodOf({ kind, target }: Marked, name: string): unknown {
    if (kind === "function") return name === CALL && target;
    if (!isOperationName(name)) return undefined;
    // Only the far end of a reference knows its operations.
    if (isServiceProxy(target)) return Reflect.get(target, name);
    const isOwn = typeof Object.getOwnPropertyDescriptor(target, name)?.value === "function";
    return (isOwn || methodsOf(target).includes(name)) && Reflect.get(target, name);
  }

  return {
    api: { byReference, release },
    receive(notice) {
      const hold = holds.get(notice.id)?.deref() ?? new Hold(notice, services, letGo);
      holds.set(notice.id, new WeakRef(hold));
      return facadeOf(hold, notice);
    },
    pass(value) {
      const hold = (value as { [PASSAGE]?: unknown })[PASSAGE];
      if (hold instanceof Hold) {
        pin(hold);
        return [HELD, hold.id, hold];
      }
      const mark = markOf(value);
      const isMarked = typeof mark === "object";
      if (!isMarked && !(value instanceof SyncInflow) && !isStream(value)) return undefined;
      // One long call may give out any number.
      forgetFreed();
      const id = ++lastId;
      if (isMarked) targets.set(id, mark);
      else producers.set(id, new Producer(id, claim(value), services, pins));
      return [isMarked ? mark.kind : "stream", id];
    },
    pin(target, copy) {
      const [outer, pinned] = [pins.into, [] as Hold[]];
      pins.into = pinned;
      try {
        copy();
        pin(holds.get(target)?.deref());
      } finally {
        pins.into = outer;
      }
      return () => pinned.splice(0).forEach((hold) => hold.unpin());
    },
    invoke(id, operation, args) {
      const mark = targets.get(id) as Marked;
      const method = methodOf(mark, operation);
      const isFunction = mark.kind === "function";
      if (typeof method === "function")
        return Reflect.apply(method, isFunction ? undefined : mark.target, args) as unknown;
      const known = isFunction ? [CALL] : methodsOf(mark.target).slice(0, MOST_LISTED);
      throw host.noSuchOperation(operation.slice(0, 200), known);
    },
    produce: (id) => (producers.get(id) as Producer).produce(),
    close: (id, isBusy) => producers.get(id)?.close(isBusy),
    tidy(sweeps) {
      forgetFreed();
      if (sweeps) for (const [id, hold] of holds) if (hold.deref() === undefined) letGo(id);
    },
  };
}
