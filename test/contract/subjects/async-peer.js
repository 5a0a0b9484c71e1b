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

export const meet = async (value) => await host.meet(value);
export const gather = (count) => Promise.all(Array.from({ length: count }, (_, index) => host.meet(index)));

export async function lend(count) {
  for (let index = 0; index < count; index++) await host.keep(byReference(() => index));
}

export async function* fromHost() {
  try {
    for (;;) yield await host.next();
  } finally {
    log.push("finally");
  }
}

export async function sum(items) {
  let total = 0;
  for await (const item of items) total += item;
  return total;
}

export async function first(items) {
  for await (const item of items) return item;
}

export async function rest(items) {
  await items.next();
  return items;
}

export async function* doubled(items) {
  for await (const item of items) yield item * 2;
}

export async function drive(other) {
  return [
    await other.apply(adder(1).add, 1),
    await other.sum(numbers(100)),
    await sum(await other.numbers(10)),
  ];
}

export async function waitOnHost() {
  log.push("started");
  for (const operation of ["wait", "echo"]) {
    try {
      await host[operation](1);
      log.push("answered");
    } catch (error) {
      log.push(error.code);
    }
  }
}
