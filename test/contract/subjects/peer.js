/* global host */
import { byReference, release } from "pienza";

let kept;
let produced = 0;
const log = [];

export function state() {
  const noted = { log: log.splice(0), produced };
  produced = 0;
  return noted;
}

export const apply = (callback, value) => callback(value);
export const applyTo = (target, operation, value) => target[operation](value);
export const keep = (handle) => void (kept = handle);
export const useKept = (value) => kept(value);
export const giveKept = () => kept;
export const releaseKept = () => release(kept);
export const adder = (amount) => ({ add: byReference((value) => value + amount) });
export const bare = () => () => 1;
export const forward = (items) => items;
export const sumOnHost = (count) => host.sum(numbers(count));
export const itself = () => byReference({ apply, sum, numbers });

export function counter() {
  let total = 0;
  return byReference({
    add: (amount) => (total += amount),
    fail() {
      throw Object.assign(new Error("no good"), { sku: "A-1" });
    },
    _reset: () => (total = 0),
  });
}

export function roundTrip(value) {
  const callback = byReference((given) => host.echo(given + 1));
  return host.apply(callback, value);
}

export function* rows(count) {
  const row = {};
  try {
    for (let index = 0; index < count; index++) {
      produced++;
      row.index = index;
      yield row;
    }
  } finally {
    log.push("finally");
  }
}

export function* numbers(count) {
  for (let number = 1; number <= count; number++) yield number;
}

export function* broken() {
  yield* numbers(10);
  throw Object.assign(new Error("no more"), { sku: "B-2" });
}

export function* badItem() {
  try {
    yield* numbers(10);
    yield () => 1;
  } finally {
    log.push("finally");
  }
}

export function* adders(count) {
  for (const amount of numbers(count)) yield adder(amount);
}

export function spin() {
  for (;;);
}

export function lend(count) {
  for (let index = 0; index < count; index++) host.keep(byReference(() => index));
}

export function* fromHost() {
  try {
    for (;;) yield host.next();
  } finally {
    log.push("finally");
  }
}

export function sum(items) {
  let total = 0;
  for (const item of items) total += item;
  return total;
}

export function first(items) {
  for (const item of items) return item;
}

export function rest(items) {
  items.next();
  return items;
}

export function* doubled(items) {
  for (const item of items) yield item * 2;
}

export function drive(other) {
  return [other.apply(adder(1).add, 1), other.sum(numbers(100)), sum(other.numbers(10))];
}

export function waitOnHost() {
  log.push("started");
  for (const operation of ["wait", "echo"]) {
    try {
      host[operation](1);
      log.push("answered");
    } catch (error) {
      log.push(error.code);
    }
  }
}
