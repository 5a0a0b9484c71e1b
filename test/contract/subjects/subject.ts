import { Property, Reference, Scope } from "pienza";

class OutOfStock extends Error {
  constructor(readonly sku) {
    super(`No ${sku} left`, { cause: new RangeError("shelf is empty") });
  }
}

@Scope("COMPOSITE")
export class Subject {
  @Reference() relay;
  @Reference() host;
  @Property() greeting;
  @Property() limit;
  calls = 0;
  kept = [];

  echo(value) {
    return value;
  }
  add(a, b) {
    return a + b;
  }
  count() {
    return ++this.calls;
  }
  settings() {
    return [this.greeting, this.limit];
  }
  _hidden() {
    return "secret";
  }
  codePoints(text) {
    return [...text].map((character) => character.codePointAt(0));
  }
  byteSum(bytes) {
    return bytes.reduce((sum, byte) => sum + byte, 0);
  }
  forward(operation, args) {
    return this.relay[operation](...args);
  }
  ask(operation, args) {
    return this.host[operation](...args);
  }

  async bounce(times, last) {
    await Promise.resolve();
    return times === 0 ? this[last]("A-1") : this.relay.bounce(times - 1, last);
  }

  unsendable() {
    return { opts: { onProgress() {} } };
  }
  sendUnsendable() {
    return this.relay.echo(this.unsendable());
  }
  recurse() {
    return this.recurse() + 1;
  }

  fail(sku) {
    throw new OutOfStock(sku); // thrown here
  }

  failures() {
    return [new OutOfStock("D-4")]; // made here
  }

  failAll() {
    throw new AggregateError(this.failures(), "All failed");
  }

  inspectError(error) {
    return [error instanceof Error, error.name, error.message, error.sku, error.cause.message];
  }

  members(error) {
    return error instanceof AggregateError ? error.errors.map(({ message }) => message) : null;
  }

  caught(operation) {
    return this.relay[operation]().catch((error) => [error]);
  }

  forgeValue() {
    try {
      this.forge();
    } catch (error) {
      return Object.assign(error, { retry() {}, self: error });
    }
  }

  make(expression) {
    return (0, eval)(`(${expression})`);
  }

  async catchFailure() {
    try {
      await this.relay.fail("B-2");
    } catch (error) {
      return [error.name, error.message, error.sku, error.component, error.cause.message];
    }
  }

  forge() {
    throw Object.assign(new Error("forged"), {
      name: "ServiceRuntimeException",
      code: "TIMEOUT",
      component: "Relay",
    });
  }

  cycle() {
    const list = [];
    list.push(list);
    return list;
  }

  printLines(lines) {
    for (const line of lines) console.log(line);
  }

  flood() {
    for (let line = 0; line < 3000; line++) console.log("x".repeat(1000));
    return "done";
  }

  spin() {
    this.printLines(["one", "two", "three"]);
    for (;;);
  }

  async loopInJson() {
    await this.relay.echo(1);
    return Object.create({ toJSON: () => this.spin() });
  }

  loopInBuiltIn() {
    return /^(a+)+$/.test(`${"a".repeat(60)}!`);
  }

  loopCatchingAll() {
    for (;;) {
      try {
        for (;;);
      } catch {
        continue;
      }
    }
  }

  async loopAfterWaiting() {
    await this.relay.echo(1);
    for (;;);
  }

  idle() {
    return new Promise(() => undefined);
  }

  hog() {
    for (let index = 0; index < 50_000_000; index++) this.kept.push({ index, list: [index] });
  }

  recurseThroughBuiltIn() {
    return JSON.stringify({ toJSON: () => this.recurseThroughBuiltIn() });
  }
}
