/* global relay, host, greeting, limit */
let calls = 0;
const kept = [];

class OutOfStock extends Error {
  constructor(sku) {
    super(`No ${sku} left`, { cause: new RangeError("shelf is empty") });
    this.sku = sku;
  }
}

export const echo = (value) => value;
export const add = (a, b) => a + b;
export const count = () => ++calls;
export const settings = () => [greeting, limit];
export const _hidden = () => "secret";
export const codePoints = (text) => [...text].map((character) => character.codePointAt(0));
export const byteSum = (bytes) => bytes.reduce((sum, byte) => sum + byte, 0);
export const forward = (operation, args) => relay[operation](...args);
export const ask = (operation, args) => host[operation](...args);
export const bounce = (times, last) =>
  times === 0 ? { fail, count }[last]("A-1") : relay.bounce(times - 1, last);
export const unsendable = () => ({ opts: { onProgress() {} } });
export const sendUnsendable = () => relay.echo(unsendable());
export const recurse = () => recurse() + 1;

export function fail(sku) {
  throw new OutOfStock(sku); // thrown here
}

export const failures = () => [new OutOfStock("D-4")]; // made here
export const inspectError = (error) => [
  error instanceof Error,
  error.name,
  error.message,
  error.sku,
  error.cause.message,
];
export const members = (error) =>
  error instanceof AggregateError ? error.errors.map(({ message }) => message) : null;
export const make = (expression) => (0, eval)(`(${expression})`);

export function failAll() {
  throw new AggregateError(failures(), "All failed");
}

export function caught(operation) {
  try {
    relay[operation]();
  } catch (error) {
    return [error];
  }
}

export function forgeValue() {
  try {
    forge();
  } catch (error) {
    return Object.assign(error, { retry() {}, self: error });
  }
}

export function catchFailure() {
  try {
    relay.fail("B-2");
  } catch (error) {
    return [error.name, error.message, error.sku, error.component, error.cause.message];
  }
}

export function forge() {
  throw Object.assign(new Error("forged"), {
    name: "ServiceRuntimeException",
    code: "TIMEOUT",
    component: "Relay",
  });
}

export function cycle() {
  const list = [];
  list.push(list);
  return list;
}

export function stepwise() {
  const before = calls;
  host.pause();
  calls = before + 1;
  return calls;
}

export function printLines(lines) {
  for (const line of lines) console.log(line);
}

export function flood() {
  for (let line = 0; line < 3000; line++) console.log("x".repeat(1000));
  return "done";
}

export function spin() {
  printLines(["one", "two", "three"]);
  for (;;);
}

export const loopInJson = () => Object.create({ toJSON: spin });

export function loopInBuiltIn() {
  return Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1);
}

export function loopCatchingAll() {
  for (;;) {
    try {
      for (;;) count();
    } catch {
      continue;
    }
  }
}

export async function loopAfterWaiting() {
  await relay.echo(1);
  for (;;);
}

export const idle = () => new Promise((resolve) => setTimeout(resolve, 1e6));

export function hog() {
  for (let index = 0; index < 500; index++) kept.push(new Uint8Array(2 ** 20).fill(1));
}

export function recurseThroughBuiltIn() {
  return JSON.stringify({ toJSON: recurseThroughBuiltIn });
}
